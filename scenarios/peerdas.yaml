name: peerdas
description: Ethereum's PeerDAS with a full block of 21 blobs, on nodes that each keep 8 of 128 columns. For 1,000 nodes or more, add --engine thin.
# Ethereum's: the cells, KZG commitments and proofs; which columns a node keeps and needs; the size of
# gossip meshes; the slot and the attesters' deadline; the bandwidths that EIP-7870 recommends.
# Ours: the messages, the number of nodes, who is linked to whom, the delays between regions, TCP in
# place of QUIC, and a gossip heartbeat of 1 s in place of 0.7 s.
# There is no discovery and no consensus, and computing takes no time unless you add compute: measured.
seed: 7
tree: {scheme: peerdas}
payload: {random: 2666496} # 21 blobs of 4,096 field elements, with 31 bytes in each
route: custody
custody: {groups: 128, per_node: 8, copies: 1}
nodes: {light: 400, full: 10}
sampling: {strategy: custody}
timing: {block_time: 12s, sample_timeout: 4s, fraud_window: 4s}
network:
  regions: world
  slow_start: true
  topology: {group_links: 6} # a light node's meshes then have 7.8 peers on average, and Ethereum aims at 8
  light: {down: 50Mbit, up: 15Mbit}
  producer: {down: 100Mbit, up: 50Mbit} # a local builder
  full: {down: 1Gbit, up: 1Gbit} # ours: supernodes in data centres
phases:
  - name: honest
    blocks: 1
    expect: {rejected: 0, stalled: 0}
  # 65 columns, the fewest that lose the block.
  - name: withheld
    blocks: 1
    attacks: [withhold]
    expect: {decoded: 0, detection_rate: predicted}
  # The same number, chosen against the nodes' public ids.
  - name: targeted
    blocks: 1
    attacks:
      - withhold: {pattern: targeted}
    expect: {decoded: 0, fooled: {min: 1}, detection_rate: predicted}
