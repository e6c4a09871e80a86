# The testnet on Docker Swarm. See docs/testnet.md.
#
#   pcmtnet init testnet --dir net
#   docker stack deploy -c deploy/stack.yml pcmtnet
#
#   PCMTNET_DIR      what init made, absolute or relative to this file; by default ../net
#   PCMTNET_DECODER  the scenario's decoder; by default peeling
#   PCMTNET_IMAGE    an image that every machine of the swarm has, or can pull
#
# Pin the producer and the observer to one manager, since volumes do not move; docker stack rm leaves them.
# A full or light node that Swarm replaces comes back as a new node. There is no stack file for a side chain.
# stack.payload.yml and stack.publish.yml beside this file are untested.
version: "3.8"

x-service: &service
  image: ${PCMTNET_IMAGE:-pcmtnet:local}
  cap_drop: [ALL]
  logging:
    driver: json-file
    options: {max-size: 2m, max-file: "2"}

x-node: &node
  <<: *service
  # The name of a service that is down must not be looked up outside.
  dns: 127.0.0.1
  dns_search: .
  # Swarm gives a task its name only once it is healthy, and a node cannot work before it is found.
  healthcheck:
    test: [CMD, pcmtnet, health, --alive, "127.0.0.1:9090"]
    interval: 10s
    timeout: 10s
    retries: 6

x-genesis: &genesis {source: genesis, target: /net/genesis.json}
x-scenario: &scenario {source: scenario, target: /net/script/scenario.yaml}
x-token: &token {source: token, target: /net/token, uid: "65532", mode: 0400}

# A volume stays on its machine. With several managers, name one here.
x-with-volume: &with-volume
  endpoint_mode: dnsrr
  placement:
    constraints: [node.role == manager]

services:
  observer:
    <<: *service
    command: [pcmtnet, observe, --dir=/net, --data-dir=/data, "--http=:8080"]
    healthcheck:
      test: [CMD, pcmtnet, health, "127.0.0.1:8080"]
      interval: 10s
      timeout: 10s
      retries: 6
    deploy: *with-volume
    networks: [events]
    configs: [*genesis, *scenario]
    secrets: [*token]
    volumes: ["observer-data:/data"]

  producer:
    <<: *node
    command:
      - producer
      - --dir=/net
      - --data-dir=/data
      - --loop
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --http=:9090
      - --observer=http://observer:8080
    deploy: *with-volume
    networks:
      events:
      p2p: {aliases: [p2p-producer]}
    configs: [*genesis, *scenario]
    secrets:
      - *token
      - {source: producer-key, target: /net/key/producer.key, uid: "65532", mode: 0400}
    volumes: ["producer-data:/data"]

  fullnode:
    <<: *node
    command:
      - fullnode
      - --dir=/net
      - --data-dir=/data
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --producer=/dns4/p2p-producer/tcp/4001
      - --full=/dns4/p2p-full/tcp/4001
      - --decoder=${PCMTNET_DECODER:-peeling}
      - --http=:9090
      - --observer=http://observer:8080
    deploy: {replicas: 3, endpoint_mode: dnsrr}
    networks:
      events:
      p2p: {aliases: [p2p-full]}
    configs: [*genesis]
    secrets: [*token]

  lightnode:
    <<: *node
    command:
      - lightnode
      - --dir=/net
      - --data-dir=/data
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --producer=/dns4/p2p-producer/tcp/4001
      - --full=/dns4/p2p-full/tcp/4001
      - --light=/dns4/p2p-light/tcp/4001
      - --http=:9090
      - --observer=http://observer:8080
    deploy: {replicas: 20, endpoint_mode: dnsrr}
    networks:
      events:
      p2p: {aliases: [p2p-light]}
    configs:
      - *genesis
      - {source: sampling, target: /net/sampling.json}
    secrets: [*token]

networks:
  p2p: {driver: overlay, internal: true}
  # Attachable, so that a container of one's own can read the report.
  events: {driver: overlay, internal: true, attachable: true}

volumes:
  producer-data:
  observer-data:

configs:
  genesis: {file: "${PCMTNET_DIR:-../net}/genesis.json"}
  sampling: {file: "${PCMTNET_DIR:-../net}/sampling.json"}
  scenario: {file: "${PCMTNET_DIR:-../net}/script/scenario.yaml"}

secrets:
  token: {file: "${PCMTNET_DIR:-../net}/token"}
  producer-key: {file: "${PCMTNET_DIR:-../net}/key/producer.key"}
