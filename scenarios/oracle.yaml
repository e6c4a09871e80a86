name: oracle
description: A side chain's committee under every attack that beta allows.
seed: 7
tree: {k: 128}
oracle: {nodes: 40, beta: 0.4, gamma: 0.2}
nodes: {full: 2}
phases:
  - name: honest
    blocks: 2
    expect: &kept
      oracle: {committed: 2, retrievable: 2, fooled: 0}
  # 16 nodes vote for anything, and the producer picks the 8 honest ones that hold the least.
  - name: thin
    blocks: 2
    attacks: [corrupt_oracle: {behaviour: serve-nothing}, thin_dispersal]
    expect: *kept
  - name: junk
    blocks: 2
    attacks: [corrupt_oracle: {behaviour: serve-junk}, thin_dispersal]
    expect: *kept
  - name: silent
    blocks: 2
    attacks: [corrupt_oracle: {behaviour: never-vote}]
    expect: *kept
  - name: withheld
    blocks: 2
    attacks: [withhold, corrupt_oracle]
    expect: {oracle: {refused: 2}}
  - name: forged
    attacks: [forge_votes: {kind: forged}]
    expect: {oracle: {refused: 1}}
  - name: repeated
    attacks: [forge_votes: {kind: repeated}]
    expect: {oracle: {refused: 1}}
  - name: miscoded
    attacks: [miscode, corrupt_oracle, thin_dispersal]
    expect: {oracle: {revoked: 1}}
  - name: invalid
    attacks: [invalid_transfer: {kind: double-spend-across}]
    expect: {oracle: {revoked: 1}}
