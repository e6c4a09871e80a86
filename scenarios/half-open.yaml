name: half-open
description: Connections die on one side only, and no light node takes the silence for the absence of a proof.
seed: 7
nodes: {light: 20, full: 1}
sampling: {count: 30}
network: {topology: {light_links: 0}}
phases:
  # They dial again, while the full node still gossips into the dead connections.
  - name: light-nodes
    blocks: 6
    attacks: [miscode]
    events:
      - {at: 500ms, for: 15s, half_open: {light: 10}}
    expect: &noticed {detection_rate: 1, accepted_first: 0}
  # Now the light nodes hold the dead ends, and wait until they close.
  - name: full-node
    blocks: 6
    attacks: [miscode]
    events:
      - {at: 500ms, for: 15s, half_open: {full: 1}}
    expect: *noticed
