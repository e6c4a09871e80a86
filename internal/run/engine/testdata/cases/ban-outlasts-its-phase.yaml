seed: 1
tree: {k: 64}
payload: {random: 1KB}
nodes: {full: 1}
oracle: {nodes: 10, beta: 0.3, gamma: 0.3, symbols: 17}
phases:
  - {name: before, blocks: 4}
  - {name: bribed, blocks: 6, attacks: [corrupt_oracle: {behaviour: serve-junk}]}
  - {name: after, blocks: 20, expect: {oracle: {retrievable: 18}}}
