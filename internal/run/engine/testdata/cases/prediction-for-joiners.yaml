seed: 1
tree: {k: 64}
payload: {random: 4KB}
nodes: {light: 10, full: 1}
phases:
  - {blocks: 4, attacks: [withhold, release], join: {light: 10}, expect: {detection_rate: predicted}}
