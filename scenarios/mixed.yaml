name: mixed
description: One block in four is withheld, and the honest ones are counted apart.
seed: 7
nodes: {light: 40, full: 3}
sampling: {count: 30}
phases:
  - name: mixed
    blocks: 16
    share: 25%
    attacks: [withhold]
    expect:
      stalled: 12
      detection_rate: predicted
      honest: {decoded: 36, rejected: 0, undecided: 0}
