name: side-chain
seed: 1
tree: {scheme: prpcmt, k: 32, rate: 0.5, q: 4, layers: 2, symbol_size: 16 B}
payload: {transfers: 4}
nodes: {light: 0, full: 2}
sampling: {confidence: 0.99}
oracle: {nodes: 5, beta: 0.2, gamma: 0.6000000000000001, failure: 1e-08}
timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s, history: 64}
network:
  latency: 1ms
  topology: {full_links: 2, light_links: 2}
phases:
  - {name: calm, blocks: 1, share: 1}
  - name: miscoded
    blocks: 1
    share: 1
    attacks:
      - miscode: {layer: base, symbol: parity}
