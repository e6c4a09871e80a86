name: tour
description: Honest, withheld and miscoded blocks, one after the other.
seed: 7
tree: {scheme: prpcmt, k: 512, rate: 0.5, q: 4, layers: 6}
nodes: {light: 100, full: 3}
sampling: {count: 30}
phases:
  - name: honest
    blocks: 3
    expect: {false_alarms: 0, undecided: 0, rejected: 0}
  # Hiding 32 of the 890 base symbols stops every decoder.
  - name: withheld
    blocks: 20
    attacks:
      - withhold: {layer: base, pattern: stopping-set}
    expect: {decoded: 0, detection_rate: predicted}
  # Every sample verifies, but full nodes find the broken equation and prove it.
  - name: miscoded
    blocks: 3
    attacks:
      - miscode: {layer: base}
    expect: {fooled: 0, detection_rate: 1}
