name: columns
description: 32 blobs reach 500 nodes at home by the route pull, each of which keeps 8 of 128 columns.
# The network is that of Csaba Kiraly's "SEACAST: fast, lean broadcast for Ethereum" (ethresear.ch, October 2026).
# He gives his nodes about 70 peers. One of ours is a full node, since a network needs one; it has the same link as the others.
seed: 7
tree: {scheme: peerdas}
payload: {blobs: 32}
nodes: {light: 498, full: 1}
route: pull
custody: {groups: 128, per_node: 8}
sampling: {strategy: custody}
timing: {block_time: 12s, sample_timeout: 4s}
network:
  up: 50Mbit
  down: 100Mbit
  producer: {up: 1Gbit, down: 1Gbit}
  topology: {peers: 70}
  regions:
    - {name: eu, share: 35%, latency: {eu: 8ms, na-east: 40ms, na-west: 70ms, asia: 90ms, rest: 110ms}}
    - {name: na-east, share: 20%, latency: {na-east: 8ms, na-west: 30ms, asia: 80ms, rest: 60ms}}
    - {name: na-west, share: 10%, latency: {na-west: 8ms, asia: 60ms, rest: 70ms}}
    - {name: asia, share: 25%, latency: {asia: 10ms, rest: 70ms}}
    - {name: rest, share: 10%, latency: {rest: 15ms}}
phases:
  - name: honest
    blocks: 1
    expect: {accepted: 498, decoded: 1}
