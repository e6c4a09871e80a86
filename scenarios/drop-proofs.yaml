name: drop-proofs
description: Most full nodes pass no proof on and serve nothing; one honest link is enough.
seed: 7
nodes: {light: 30, full: 1}
sampling: {count: 30}
phases:
  - name: miscoded
    blocks: 3
    attacks: [miscode, drop_proofs: {nodes: 6}]
    expect: {detection_rate: 1, accepted_first: 0}
  - name: one-spared
    blocks: 3
    attacks: [withhold: {spare: 1}, drop_proofs: {nodes: 6}]
    expect: {rejected: 0, undecided: 0}
