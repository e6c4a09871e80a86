name: targeted
description: Light nodes sample their own groups, which everyone can work out. The producer picks what to hide so as to fool the most of them.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
custody: {groups: 32, per_node: 4}
nodes: {light: 60, full: 2}
sampling: {strategy: custody}
phases:
  - name: any stopping set
    attacks: [withhold]
    expect: {decoded: 0, detection_rate: predicted}
  - name: targeted
    attacks:
      - withhold: {pattern: targeted}
    expect: {decoded: 0, fooled: {min: 1}, detection_rate: predicted}
