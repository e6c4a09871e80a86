name: withhold
description: The producer hides the smallest set of symbols that stops decoding.
seed: 7
tree: {scheme: prpcmt, k: 512, rate: 0.5, q: 4, layers: 6}
nodes: {light: 100, full: 3}
sampling: {count: 30}
phases:
  - name: calm
    blocks: 3
    expect: {false_alarms: 0}
  - name: attack
    blocks: 20
    attacks:
      - withhold: {layer: base, pattern: stopping-set}
    expect: {decoded: 0, detection_rate: predicted}
  # One symbol fewer, and full nodes decode and serve what the producer refuses.
  - name: one-spared
    blocks: 3
    attacks:
      - withhold: {layer: base, pattern: stopping-set, spare: 1}
    expect: {stalled: 0, rejected: 0, undecided: 0}
