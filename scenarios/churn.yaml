name: churn
description: A changing fifth of the light nodes is down, and every block still gets every verdict.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: churning
    blocks: 8
    share: 50%
    attacks: [miscode]
    events:
      - churn: {share: 20%, every: 2500ms}
    expect:
      detection_rate: 1
      honest: {rejected: 0, undecided: 0}
