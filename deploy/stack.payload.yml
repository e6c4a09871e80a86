# Add with -c for a scenario whose payload is a file. Swarm limits a config to 500 KB.
version: "3.8"

x-payload: &payload
  configs:
    - {source: payload, target: /net/script/payload.bin}

services:
  observer: *payload
  producer: *payload

configs:
  payload: {file: "${PCMTNET_DIR:-../net}/script/payload.bin"}
