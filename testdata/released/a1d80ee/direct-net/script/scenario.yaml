name: direct
seed: 1
tree: {scheme: prpcmt, k: 32, rate: 0.5, q: 4, layers: 3, symbol_size: 32 B}
payload: {random: 1 KB}
nodes: {light: 100, full: 3}
sampling: {count: 20}
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s, history: 64}
network:
  topology: {full_links: 2, light_links: 2}
phases:
  - {name: calm, blocks: 1, share: 1}
  - name: withheld
    blocks: 1
    share: 1
    attacks:
      - withhold: {layer: base, pattern: all, from: everyone}
  - name: miscoded
    blocks: 1
    share: 1
    attacks:
      - miscode: {layer: base, symbol: parity}
