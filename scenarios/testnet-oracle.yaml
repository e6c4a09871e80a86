name: testnet-oracle
description: What the side chain's testnet plays in a loop, a committee of ten under every attack that beta allows.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
payload: {transfers: 128}
# A certificate takes 6 votes, so a block is committed even with 3 nodes silent and one down.
oracle: {nodes: 10, beta: 0.3, gamma: 0.3}
nodes: {full: 2}
phases:
  - name: honest
    blocks: 3
    expect: &kept
      oracle: {refused: 0, revoked: 0, fooled: 0}
  # 3 nodes vote for anything, and the producer picks the 3 honest ones that hold the least.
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
    attacks: [withhold: {pattern: stopping-set}, corrupt_oracle]
    expect: &refused
      oracle: {committed: 0, revoked: 0}
  - name: forged votes
    attacks: [forge_votes]
    expect: *refused
  - name: miscoded
    attacks: [miscode, corrupt_oracle]
    expect: &revoked
      oracle: {committed: 0, refused: 0}
  - name: double spend
    attacks: [invalid_transfer: {kind: double-spend}]
    expect: *revoked
