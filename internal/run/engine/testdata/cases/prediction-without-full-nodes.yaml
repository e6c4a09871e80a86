seed: 1
tree: {k: 64}
payload: {random: 4KB}
nodes: {light: 10, full: 2}
network: {topology: {full_links: 0}}
phases:
  - {name: miscode, blocks: 3, attacks: [miscode]}
  - {name: spare, blocks: 3, attacks: [withhold: {spare: 1}]}
  - {name: equiv, blocks: 3, attacks: [equivocate]}
