# One message of 746 KB is gossiped to 500 nodes, as in update 1 of Csaba Kiraly's
# "SEACAST: fast, lean broadcast for Ethereum" (ethresear.ch, October 2026).
tree: {scheme: uncoded}
payload: {random: 746KB}
nodes: {light: 498, full: 1}
route: custody
custody: {groups: 1, per_node: 1, copies: 8}
sampling: {strategy: custody}
gossip: {mesh: 8, mesh_low: 6, mesh_high: 12, heartbeat: 700ms, windows: 6, queue: 600, idontwant: 1KiB}
# His nodes wait for gossip, and never ask.
timing: {block_time: 60s, sample_timeout: 30s, ask_after: 29s}
network:
  up: 50Mbit
  down: 100Mbit
  topology: {peers: 16}
  regions:
    - {name: eu, share: 35%, latency: {eu: 8ms, na-east: 40ms, na-west: 70ms, asia: 90ms, rest: 110ms}}
    - {name: na-east, share: 20%, latency: {na-east: 8ms, na-west: 30ms, asia: 80ms, rest: 60ms}}
    - {name: na-west, share: 10%, latency: {na-west: 8ms, asia: 60ms, rest: 70ms}}
    - {name: asia, share: 25%, latency: {asia: 10ms, rest: 70ms}}
    - {name: rest, share: 10%, latency: {rest: 15ms}}
phases:
  - {name: one message, expect: {accepted: 498, decoded: 1}}
