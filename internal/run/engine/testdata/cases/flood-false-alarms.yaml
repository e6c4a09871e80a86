seed: 1
tree: {k: 64}
payload: {random: 60KB}
nodes: {light: 3, full: 1}
network: {full: {up: 1Mbit}}
phases:
  - {name: alone, blocks: 3, attacks: [corrupt: {to: light}], expect: {false_alarms: 0}}
  - {name: flooded, blocks: 3, attacks: [corrupt: {to: light}, flood: {nodes: 40}], expect: {false_alarms: 0}}
