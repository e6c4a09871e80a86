seed: 1
tree: {k: 32}
payload: {transfers: 4}
nodes: {light: 10, full: 1}
network: {topology: {light_links: 0}}
phases:
  - {name: twins, blocks: 3, attacks: [equivocate], events: [{for: 3s, crash: {full: 1}}]}
