# Written by pcmtnet devel, results format 1. To repeat:
#   pcmtnet sweep scenario.yaml --engine model --seed 1 --repeats 2 --vary nodes.full=1,2
# The results beside this file are partial.
name: side-chain
tree: {scheme: prpcmt, k: 32, rate: 0.5}
payload: {transfers: 4}
nodes: {light: 0, full: 1}
sampling: {confidence: 0.99}
oracle: {nodes: 5, beta: 0.2, gamma: 0.6000000000000001, failure: 1e-08}
timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s}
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
