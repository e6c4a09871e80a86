name: sampled
seed: 1
tree: {scheme: prpcmt, k: 32, rate: 0.5, q: 4, layers: 2, symbol_size: 16 B}
payload: {transfers: 4}
nodes: {light: 8, full: 2}
sampling: {count: 20}
timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s, history: 64}
network:
  latency: 1ms
  topology: {full_links: 2, light_links: 2}
phases:
  - name: calm
    blocks: 1
    share: 1
    expect: {false_alarms: 0}
  - name: withheld
    blocks: 2
    share: 0.5
    attacks:
      - withhold: {layer: base, pattern: stopping-set, from: everyone}
  - name: recovered
    blocks: 1
    share: 1
    attacks:
      - withhold: {layer: base, pattern: all, from: full}
  - name: miscoded
    blocks: 1
    share: 1
    attacks:
      - miscode: {layer: base, symbol: parity}
