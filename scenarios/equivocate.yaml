name: equivocate
description: The producer signs two blocks for one slot, and the two headers convict it.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: attack
    blocks: 3
    attacks: [equivocate]
    expect: {reasons: {equivocation: 90}, fooled: 0, fraud: 9}
  - name: after
    blocks: 2
    expect: {rejected: 0, undecided: 0}
