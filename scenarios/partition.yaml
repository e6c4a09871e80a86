name: partition
description: Some nodes are cut off while blocks are miscoded, and reject them once the network heals.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: cut-off
    blocks: 4
    attacks: [miscode]
    events:
      - {at: 0s, for: 12s, partition: {light: 10, full: 1}}
    expect: {detection_rate: 1, fraud: 12}
  - name: healed
    blocks: 2
    expect: {rejected: 0, undecided: 0}
