name: sybils
description: Cheap identities claim one group and keep silent, so that its honest keepers lose each other.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
payload: {random: 64KB}
route: custody
custody: {groups: 16, per_node: 2}
nodes: {light: 60, full: 2}
sampling: {strategy: custody}
network:
  topology: {peers: 12}
phases:
  - name: calm
    expect: {rejected: 0, undecided: 0}
  # Those that keep group 3 now pick Sybils for most of their links, and some cannot get it.
  - name: crowded
    blocks: 2
    attacks:
      - sybils: {nodes: 200, groups: [3]}
    expect: {false_alarms: {min: 1}, fooled: 0}
  - name: gone
    expect: {rejected: 0, undecided: 0}
