seed: 1
nodes: {light: 10000, full: 1}
sampling: {count: 2}
phases:
  - {blocks: 2, attacks: [withhold: {pattern: all}, disclose: {to: 256}]}
