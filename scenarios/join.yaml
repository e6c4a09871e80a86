name: join
description: Light nodes that start late judge earlier blocks too, and learn of their proofs.
seed: 7
nodes: {light: 20, full: 3}
sampling: {count: 30}
phases:
  - name: miscoded
    blocks: 3
    attacks: [miscode]
    join: {light: 10}
    expect: {rejected: 90, accepted_first: 0}
  - name: honest
    blocks: 3
    join: {light: 10}
    expect: {accepted: 120}
