seed: 1
tree: {k: 16}
nodes: {light: 3, full: 1}
phases:
  - {events: [churn: {every: 1ns}]}
