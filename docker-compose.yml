# The testnet: docker-compose up, then http://127.0.0.1:8080. See docs/testnet.md.
#
#   SCENARIO       a built-in name or a path (relative, for Compose v2); by default testnet
#                  The file's directory must hold its payload, and be readable by all users.
#   PCMTNET_PORT   the page's port on 127.0.0.1; by default 8080
#   PCMTNET_IMAGE  the name of the image that is built
#   GO_IMAGE       the image that builds it; where none can be pulled, $(scripts/local-go-image)

x-service: &service
  image: ${PCMTNET_IMAGE:-pcmtnet:local}
  pull_policy: never
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 2m, max-file: "2"}

x-node: &node
  <<: *service
  # The name of a service that is down must not be looked up outside.
  dns: 127.0.0.1
  dns_search: .
  depends_on:
    init: {condition: service_completed_successfully}
    observer: {condition: service_started}

services:
  init:
    <<: *service
    build:
      context: .
      args:
        GO_IMAGE: ${GO_IMAGE:-golang:1.26.6}
    command: [pcmtnet, init, --dir=/net, --mounted-at=/host, --oracle-nodes=0, --, "${SCENARIO:-testnet}"]
    network_mode: none
    healthcheck: {disable: true}
    volumes: ["net:/net", "script:/net/script", "key:/net/key"]
    secrets:
      - {source: scenario-directory, target: /host}

  observer:
    <<: *service
    command: [pcmtnet, observe, --dir=/net, --data-dir=/data, "--http=:8080", --trust-gateway]
    depends_on:
      init: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, pcmtnet, health, "127.0.0.1:8080"]
    networks: [events, page]
    ports: ["127.0.0.1:${PCMTNET_PORT:-8080}:8080"]
    volumes: ["net:/net:ro", "script:/net/script:ro", "observer-data:/data"]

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
    networks:
      events:
      p2p: {aliases: [p2p-producer]}
    volumes: ["net:/net:ro", "script:/net/script:ro", "key:/net/key:ro", "producer-data:/data"]

  # Replicas keep /data in their containers, so that it lasts exactly as long as they do.
  fullnode:
    <<: *node
    command:
      - fullnode
      - --dir=/net
      - --data-dir=/data
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --producer=/dns4/p2p-producer/tcp/4001
      - --full=/dns4/p2p-full/tcp/4001
      - --http=:9090
      - --observer=http://observer:8080
    deploy: {replicas: 3}
    networks:
      events:
      p2p: {aliases: [p2p-full]}
    volumes: ["net:/net:ro"]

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
    deploy: {replicas: 20}
    networks:
      events:
      p2p: {aliases: [p2p-light]}
    volumes: ["net:/net:ro"]

networks:
  # The network under attack. Nodes find each other by names that exist only here.
  p2p: {internal: true}
  events: {internal: true}
  # Only the observer is here, so only the host speaks to it from the gateway.
  page:

volumes:
  net:
  script:
  key:
  producer-data:
  observer-data:

secrets:
  # The directory of SCENARIO, read-only and for init alone. Unlike a volume's source, this key takes
  # every kind of path in docker-compose 1.29. Without SCENARIO it comes to just the Dockerfile.
  scenario-directory:
    file: ${SCENARIO:-Dockerfile/none}/..
