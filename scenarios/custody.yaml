name: custody
description: Each light node keeps and samples its own groups of symbols, which reach it by gossip.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
payload: {random: 256KB}
route: custody
# Few groups, so that twenty nodes keep them all. Ethereum has 8 of 128.
custody: {groups: 16, per_node: 4, copies: 2}
nodes: {light: 20, full: 3}
sampling: {strategy: custody}
phases:
  - name: honest
    blocks: 3
    expect: {rejected: 0, stalled: 0}
  # Full nodes decode the block without it, and publish it.
  - name: one group rebuilt
    blocks: 3
    attacks:
      - withhold: {groups: [3]}
    expect: {rejected: 0, stalled: 0}
  # Just the nodes that keep one of these reject.
  - name: groups withheld
    blocks: 4
    attacks:
      - withhold: {groups: [0, 1, 2, 3, 4, 5]}
    expect: {decoded: 0, detection_rate: predicted}
  - name: miscoded
    blocks: 2
    attacks: [miscode]
    expect: {decoded: 0, fooled: 0}
