name: celestia
description: Celestia with a full block of 32 MiB, on light nodes that each draw 16 cells from full nodes.
# Celestia's: the shares, the square, its trees and data root; the 16 samples; the block time; the
# time that a node gives a block; the bandwidth of full nodes, and the least that is asked of a light one.
# Ours: the messages, who is linked to whom, the delays between regions, and proofs of bad encoding,
# which celestia-node has dropped. A node that misses its deadline rejects for good, where Celestia's
# tries again later, as chain.retry has it. Full nodes fetch the extended square, where bridge nodes extend it themselves.
# There is no discovery, no consensus and no slow start.
seed: 7
tree: {scheme: celestia}
payload: {random: 31326208} # 256 by 256 shares, with 478 bytes in each
route: relay
nodes: {light: 300, full: 3}
sampling: {count: 16}
timing: {block_time: 3s, sample_timeout: 48s} # 16 block times
network:
  regions: world
  up: 1Gbit
  down: 1Gbit
  light: {down: 20Mbit, up: 5Mbit} # ours: a phone or a home
  # That least needs 13 s for the 92 KB of a header's roots. A node gets a copy from each of its
  # two full nodes at once, and so has the header after 26 s. It would fall behind a chain of such blocks.
  classes: [{name: minimum, share: 5%, down: 56kbit, up: 56kbit}]
  topology: {light_links: 0} # each light peer would add a copy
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
