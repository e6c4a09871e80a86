name: celestia
description: Celestia with a full block of 32 MiB, on light nodes that each draw 16 cells from full nodes.
# Celestia's: the shares, the square, its trees and data root; the 16 samples; the block time; the
# time that a node gives a block; the bandwidth of full nodes, and the least that is asked of a light one.
# Ours: the messages, who is linked to whom, the delays between regions, and proofs of bad encoding,
# which celestia-node has dropped. There is no discovery and no consensus.
seed: 7
tree: {scheme: celestia}
payload: {random: 31326208} # 256 by 256 shares, with 478 bytes in each
route: relay
nodes: {light: 300, full: 3}
sampling: {count: 16}
timing: {block_time: 6s, sample_timeout: 4m}
network:
  regions: world
  up: 1Gbit
  down: 1Gbit
  light: {down: 20Mbit, up: 5Mbit} # ours: a phone or a home
  # That least cannot carry the 92 KB of a header's roots in a block time, so these nodes fall behind.
  classes: [{name: minimum, share: 5%, down: 56kbit, up: 56kbit}]
phases:
  - name: honest
    blocks: 1
    expect: {rejected: 0, stalled: 0}
  # 257 by 257 cells, the fewest that lose the block.
  - name: withheld
    blocks: 1
    attacks: [withhold]
    expect: {decoded: 0, detection_rate: predicted}
  - name: miscoded
    blocks: 1
    attacks: [miscode]
    expect: {decoded: 0, fooled: 0}
