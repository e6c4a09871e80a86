name: world
description: Nodes all over the world lose 1% of their packets, and are charged for their work. Run it with --details to see who waits longest.
seed: 7
tree: {scheme: prpcmt, k: 128, rate: 0.5, q: 4, layers: 4}
payload: {random: 256KB}
route: relay
nodes: {light: 40, full: 4}
sampling: {confidence: 0.99, tolerate: 1}
compute: {build: 40ms, decode: 40ms, verify: 50us}
network:
  regions: world
  loss: 1%
  slow_start: true
  classes:
    - {name: mobile, share: 25%, latency: 20ms, loss: 3%, down: 10Mbit}
phases:
  - name: honest
    blocks: 3
    expect: {false_alarms: 0, stalled: 0}
  - name: withheld
    blocks: 2
    attacks: [withhold]
    expect: {decoded: 0, fooled: 0}
