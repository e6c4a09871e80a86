seed: 1
tree: {k: 64}
payload: {random: 4KB}
nodes: {light: 2, full: 1}
sampling: {count: 1}
phases:
  - {name: delay, blocks: 4, attacks: [delay: {by: 6s, to: full}]}
  - {name: release, blocks: 4, attacks: [withhold: {pattern: all, from: full}, release]}
