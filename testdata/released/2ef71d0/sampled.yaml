timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s}
network: {latency: 1ms}
seed: 1
tree: {k: 32}
payload: {transfers: 4}
nodes: {light: 8, full: 2}
sampling: {count: 20}
phases:
  - {name: calm, expect: {false_alarms: 0}}
  - {name: withheld, blocks: 2, share: 0.5, attacks: [withhold]}
  - {name: recovered, attacks: [withhold: {pattern: all, from: full}]}
  - {name: miscoded, attacks: [miscode]}
