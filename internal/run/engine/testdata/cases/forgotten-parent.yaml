seed: 1
tree: {k: 64}
nodes: {light: 5, full: 2}
phases:
  - {name: calm, blocks: 2}
  - {name: long, blocks: 35, attacks: [withhold]}
  - {name: restart, attacks: [withhold], events: [{for: 1s, crash: {full: 2}}]}
  - {name: forged, blocks: 3, attacks: [invalid_transfer: {kind: double-spend-across}], expect: {fooled: 0, detection_rate: predicted}}
