seed: 1
tree: {k: 16}
payload: {random: 1KB}
nodes: {light: 2, full: 1}
network: {latency: 3s}
phases:
  - {blocks: 1, expect: {accepted: 2}}
