name: oracle-broken
description: With too few symbols per node, or too many corrupt nodes, committed blocks are lost.
seed: 7
tree: {k: 128}
oracle: {nodes: 40, beta: 0.4, gamma: 0.2, symbols: 25}
nodes: {full: 2}
phases:
  # All 40 shares are enough, so nothing seems amiss.
  - name: honest
    blocks: 2
    expect: {oracle: {retrievable: 2}}
  - name: small-shares
    blocks: 2
    attacks: [corrupt_oracle, thin_dispersal]
    expect: {oracle: {committed: 2, fooled: 2}}
  # The corrupt nodes are a quorum on their own, so no size of share would help.
  - name: too-many
    blocks: 2
    attacks: [corrupt_oracle: {nodes: 24}, withhold]
    expect: {oracle: {committed: 2, fooled: 2}}
