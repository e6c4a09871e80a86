name: testnet
description: What the testnet plays in a loop, a minute of honest and attacked blocks.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
payload: {transfers: 128}
nodes: {light: 20, full: 3}
# Few samples, so that the withheld blocks fool some nodes.
sampling: {count: 15}
phases:
  - name: honest
    blocks: 4
    expect: {false_alarms: 0, rejected: 0}
  - name: withheld
    blocks: 10
    attacks:
      - withhold: {layer: base, pattern: stopping-set}
    expect: {decoded: 0, detection_rate: predicted}
  - name: miscoded
    blocks: 3
    attacks:
      - miscode: {layer: base}
    expect: {fooled: 0, decoded: 0}
  # One symbol short of a stopping set: full nodes recover the rest, and serve it.
  - name: recovered
    blocks: 4
    attacks:
      - withhold: {layer: base, pattern: stopping-set, spare: 1}
    expect: {false_alarms: 0, stalled: 0}
  - name: withheld above
    blocks: 6
    attacks:
      - withhold: {layer: 3, pattern: stopping-set}
    expect: {decoded: 0, detection_rate: predicted}
  - name: double spend
    blocks: 3
    attacks:
      - invalid_transfer: {kind: double-spend}
    expect: {fooled: 0, decoded: 0}
