# Written by pcmtnet devel, results format 1. To repeat:
#   pcmtnet sweep scenario.yaml --engine model --seed 1 --repeats 2 --vary nodes.full=1,2
# The results beside this file are partial.
name: sampled
tree: {scheme: prpcmt, k: 32, rate: 0.5}
payload: {transfers: 4}
nodes: {light: 8, full: 1}
sampling: {count: 20}
timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s}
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
