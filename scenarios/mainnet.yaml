name: mainnet
description: Ethereum's mainnet, with 12,000 nodes and 21 blobs. It needs --engine discrete, and a few minutes.
# Each number is marked: MEASURED, with its source; SPEC, from Fulu's consensus specification or an EIP; or OURS.
# Nobody publishes the stake or the links of each kind of node. docs/mainnet.md lists where this differs from Fulu.
seed: 7
tree: {scheme: peerdas}
payload: {blobs: 21} # SPEC: the most since epoch 419,072
mempool:
  known: 95% # OURS
  private: 0 # OURS
  fetch: 1ms # OURS
route: custody
custody: {groups: 128, per_node: 8, copies: 8, headers: true} # SPEC; copies is gossipsub's fan-out
gossip: {mesh: 8, mesh_low: 6, mesh_high: 12, lazy: 6, heartbeat: 700ms, windows: 6} # SPEC
# MEASURED: about 12,000 nodes, of which 3,000 keep 64 columns or more (EIP-8371, August 2026).
# OURS: those keep all 128, and are the full nodes.
nodes: {light: 9000, full: 3000}
sampling: {strategy: custody} # SPEC
timing:
  block_time: 12s # SPEC
  sample_timeout: 4s # SPEC: the attesters' deadline
  fraud_window: 4s
  ask_after: 3s # OURS: the specification does not say when a node asks for a missing column
# MEASURED: one core takes 3.5 ms for a check and 210 us for each cell in it, and 320 ms to rebuild a blob
# (AMD EPYC, go test ./scheme/peerdas -run - -bench . -cpu 1).
# OURS: every node has eight such cores, and the builder publishes as the slot begins.
compute: {verify: 440us, verify_cell: 26us, rebuild_blob: 40ms}
network:
  regions: world # OURS
  slow_start: false # OURS: real links are old, and busy with attestations
  topology: {peers: 70} # OURS
  producer: {down: 1Gbit, up: 1Gbit} # OURS: a builder in a data centre
  light: {down: 50Mbit, up: 25Mbit} # SPEC: an attester in EIP-7870
  # MEASURED: of 3,334 nodes in June 2026, 31.7% advertised 4 groups and 6.1% none, 22.6% had 8, 24.8% had 128, and 14.8% another
  # number (Aubury Essentian, "PeerDAS has a custody count trap"). The light nodes' shares follow from those.
  # SPEC: a node samples at least 8 groups, and keeps one for each validator.
  # OURS: the other numbers are 16 and 32, and the stake, which counts validators, comes to about a million.
  classes:
    - {name: no-validators, share: 50%, stake: 0, up: 15Mbit} # SPEC: a node without duties in EIP-7870
    - {name: columns-8, share: 30%, stake: 4}
    - {name: columns-16, share: 10%, groups: 16, stake: 16}
    - {name: columns-32, share: 10%, groups: 32, stake: 32}
    - {name: supernodes, role: full, share: 100%, stake: 320, down: 1Gbit, up: 1Gbit} # OURS: in data centres
phases:
  - name: honest
    blocks: 1
    expect: {stake: {time_to_samples: {p99: {max: 4s}}}}
  # 65 columns, the fewest that lose the block.
  - name: withheld
    blocks: 1
    attacks: [withhold]
    expect: {decoded: 0, detection_rate: predicted}
  # The same number, chosen against the nodes' public ids and their stake.
  - name: targeted
    blocks: 1
    attacks:
      - withhold: {pattern: targeted}
    expect: {decoded: 0, fooled: {min: 1}, detection_rate: predicted}
