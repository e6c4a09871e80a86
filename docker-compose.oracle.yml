# A side chain's testnet: docker-compose -f docker-compose.oracle.yml up, then http://127.0.0.1:8080.
# See docs/testnet.md. It takes the variables of docker-compose.yml, which explains the parts that they share.
# SCENARIO is testnet-oracle by default, and needs an oracle of 10 nodes.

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
  dns: 127.0.0.1
  dns_search: .
  depends_on:
    init: {condition: service_completed_successfully}
    observer: {condition: service_started}

# Every one is corruptible, so that a scenario can bribe as many as it likes.
x-oracle: &oracle
  <<: *node
  entrypoint:
    - oraclenode
    - --dir=/net
    - --corruptible
    - --listen=/ip4/0.0.0.0/tcp/4001
    - --producer=/dns4/p2p-producer/tcp/4001
    - --ledger=/dns4/p2p-ledger/tcp/4001
    - --full=/dns4/p2p-full/tcp/4001
    - --http=:9090
    - --observer=http://observer:8080
  networks: [events, p2p]
  volumes: ["side-net:/net:ro", "side-oracle-keys:/net/oracle:ro", "side-oracle-data:/data"]

services:
  init:
    <<: *service
    build:
      context: .
      args:
        GO_IMAGE: ${GO_IMAGE:-golang:1.26.6}
    command: [pcmtnet, init, --dir=/net, --mounted-at=/host, --oracle-nodes=10, --, "${SCENARIO:-testnet-oracle}"]
    network_mode: none
    healthcheck: {disable: true}
    volumes:
      - side-net:/net
      - side-script:/net/script
      - side-key:/net/key
      - side-ledger-key:/net/ledger
      - side-oracle-keys:/net/oracle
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
    volumes: ["side-net:/net:ro", "side-script:/net/script:ro", "side-observer-data:/data"]

  ledger:
    <<: *node
    command:
      - ledger
      - --dir=/net
      - --data-dir=/data
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --http=:9090
      - --observer=http://observer:8080
    networks:
      events:
      p2p: {aliases: [p2p-ledger]}
    volumes: ["side-net:/net:ro", "side-ledger-key:/net/ledger:ro", "side-ledger-data:/data"]

  producer:
    <<: *node
    command:
      - producer
      - --dir=/net
      - --data-dir=/data
      - --loop
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --ledger=/dns4/p2p-ledger/tcp/4001
      - --http=:9090
      - --observer=http://observer:8080
    networks:
      events:
      p2p: {aliases: [p2p-producer]}
    volumes: ["side-net:/net:ro", "side-script:/net/script:ro", "side-key:/net/key:ro", "side-producer-data:/data"]

  fullnode:
    <<: *node
    command:
      - fullnode
      - --dir=/net
      - --data-dir=/data
      - --listen=/ip4/0.0.0.0/tcp/4001
      - --ledger=/dns4/p2p-ledger/tcp/4001
      - --full=/dns4/p2p-full/tcp/4001
      - --http=:9090
      - --observer=http://observer:8080
    deploy: {replicas: 2}
    networks:
      events:
      p2p: {aliases: [p2p-full]}
    volumes: ["side-net:/net:ro"]

  oracle-0: {<<: *oracle, command: [--number=0, --data-dir=/data/0]}
  oracle-1: {<<: *oracle, command: [--number=1, --data-dir=/data/1]}
  oracle-2: {<<: *oracle, command: [--number=2, --data-dir=/data/2]}
  oracle-3: {<<: *oracle, command: [--number=3, --data-dir=/data/3]}
  oracle-4: {<<: *oracle, command: [--number=4, --data-dir=/data/4]}
  oracle-5: {<<: *oracle, command: [--number=5, --data-dir=/data/5]}
  oracle-6: {<<: *oracle, command: [--number=6, --data-dir=/data/6]}
  oracle-7: {<<: *oracle, command: [--number=7, --data-dir=/data/7]}
  oracle-8: {<<: *oracle, command: [--number=8, --data-dir=/data/8]}
  oracle-9: {<<: *oracle, command: [--number=9, --data-dir=/data/9]}

networks:
  p2p: {internal: true}
  events: {internal: true}
  page:

# Named apart from those of docker-compose.yml, whose network may be kept in the same project.
volumes:
  side-net:
  side-script:
  side-key:
  side-ledger-key:
  side-oracle-keys:
  side-producer-data:
  side-ledger-data:
  side-oracle-data:
  side-observer-data:

secrets:
  scenario-directory:
    file: ${SCENARIO:-Dockerfile/none}/..
