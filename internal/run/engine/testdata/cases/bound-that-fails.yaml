seed: 1
nodes: {light: 110, full: 1}
sampling: {count: 30}
phases:
  - {blocks: 200, attacks: [withhold: {pattern: all, from: full}, withhold: {pattern: random, fraction: 0.17}]}
