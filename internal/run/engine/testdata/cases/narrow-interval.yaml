nodes: {light: 100, full: 3}
sampling: {count: 30}
phases:
  - {blocks: 20, attacks: [withhold: {pattern: random, fraction: 0.2}]}
