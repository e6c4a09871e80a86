# Uses every key but those that exclude the ones here.
name: Tout à la fois
description: |
  Two lines,
  with "quotes" and: colons.
seed: 18446744073709551615
tree: {scheme: pcmt, k: 729, rate: 1/3, q: 9, layers: 3, symbol_size: 2KiB}
payload: {transfers: 5_000}
nodes: {light: 40, full: 4}
sampling: {count: 30, replacement: true, unlinkable: true}
timing: {block_time: 1.5 s, sample_timeout: 4s, fraud_window: 1m30s, history: 64}
network:
  latency: 40ms
  jitter: 0
  down: 100Mbit
  producer: {up: 1Gbit, down: unlimited}
  full: {up: 10MB/s}
  light: {latency: 60ms}
  classes:
    - {name: phones, share: 25%, down: 5 Mbps}
    - {name: far, role: full, count: 1, latency: 300ms}
  topology: {full_links: 1, light_links: 0}
phases:
  - name: "null"
    blocks: 8
    share: 0.5
    attacks:
      - withhold: {layer: 2, spare: 1, from: full}
      - withhold: {pattern: random, count: 0}
      - withhold: {pattern: random, fraction: 20%}
      - withhold: {positions: [3, 0]}
      - miscode: {position: 0, hide: true}
      - invalid_transfer: {kind: overspend}
      - disclose: {to: 3}
      - corrupt: {kind: block, to: light}
      - delay: {by: 2s, to: full}
      - release: {after: 9s}
      - equivocate
      - false_proofs: {nodes: 2, kind: far-future}
      - drop_proofs:
      - junk_samples: {}
      - flood: {nodes: 5}
    join: {light: 2}
    expect:
      accepted: {min: 1}
      rejected: {min: 1, max: 1e3}
      undecided: 0
      download_bytes: {max: 1.9MB}
      detection_rate: predicted
      reasons: {incorrect-coding: 0, withheld: {max: 7}}
      honest: {false_alarms: 0, detection_rate: {max: 1%}}
  - attacks: [withhold, release, miscode, {disclose: {adaptive: true}}]
    events:
      - {at: 1s, for: 5s, partition: {light: 3, full: [2], producer: true}}
      - eclipse: {light: [41, 7]}
      - crash: {full: 1}
      - churn: {share: 5%, every: 3s}
      - churn
