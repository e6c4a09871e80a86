name: accomplices
description: On the route relay, dishonest full nodes serve a block that nobody can decode, and fool some of the light nodes that are linked to them.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
route: relay
nodes: {light: 40, full: 4}
sampling: {count: 10}
phases:
  - name: alone
    blocks: 2
    attacks: [withhold]
    expect: {fooled: 0}
  - name: with accomplices
    blocks: 8
    attacks:
      - withhold
      - accomplices: {nodes: 2}
    expect: {decoded: 0, fooled: {min: 1}, detection_rate: predicted}
