# Add with -c to publish the page on EVERY interface of the observer's machine.
# Anyone who reaches the port can read; switching the attack needs the token.
version: "3.8"

services:
  observer:
    networks: [page]
    ports:
      - target: 8080
        published: ${PCMTNET_PORT:-8080}
        mode: host

networks:
  page: {driver: overlay}
