seed: 1
tree: {k: 64}
payload: {random: 60KB}
nodes: {light: 3, full: 1}
network: {full: {up: 1Mbit}}
phases:
  - {blocks: 3, attacks: [flood: {nodes: 10}]}
