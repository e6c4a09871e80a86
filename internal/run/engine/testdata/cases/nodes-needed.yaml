seed: 1
nodes: {light: 200, full: 1}
sampling: {count: 30}
phases:
  - {name: to0, blocks: 20, attacks: [withhold: {pattern: all, from: full}, withhold, disclose: {to: 0}]}
  - {name: to3, blocks: 20, attacks: [withhold: {pattern: all, from: full}, withhold, disclose: {to: 3}]}
  - {name: to8, blocks: 20, attacks: [withhold: {pattern: all, from: full}, withhold, disclose: {to: 8}]}
