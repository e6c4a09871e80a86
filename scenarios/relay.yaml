name: relay
description: Light nodes ask only full nodes, which serve nothing but whole blocks. Every node then notices withholding.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
payload: {random: 256KB}
route: relay
nodes: {light: 20, full: 3}
sampling: {count: 15}
phases:
  - name: honest
    blocks: 3
    expect: {rejected: 0, stalled: 0}
  - name: withheld
    blocks: 3
    attacks: [withhold]
    expect: {decoded: 0, fooled: 0, detection_rate: predicted}
  - name: miscoded
    blocks: 2
    attacks: [miscode]
    expect: {decoded: 0, fooled: 0}
