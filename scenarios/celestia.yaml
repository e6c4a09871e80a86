name: celestia
description: Celestia with a full square of side 128, on light nodes that each draw 16 cells.
seed: 7
tree: {scheme: celestia}
payload: {random: 7831552}
route: relay
nodes: {light: 1000, full: 4}
sampling: {count: 16}
timing: {block_time: 6s, sample_timeout: 240s}
network:
  regions: world
  up: 1Gbit
  down: 1Gbit
  light: {down: 1Mbit, up: 1Mbit}
phases:
  - name: honest
    blocks: 2
    expect: {rejected: 0, stalled: 0}
  - name: withheld
    blocks: 1
    attacks: [withhold]
    expect: {decoded: 0, detection_rate: predicted}
  - name: miscoded
    blocks: 1
    attacks: [miscode]
    expect: {decoded: 0, fooled: 0}
