name: recover
description: Full nodes get nothing from the producer, and rebuild blocks from light nodes' samples.
seed: 7
nodes: {light: 110, full: 3}
sampling: {count: 30}
phases:
  - name: attack
    blocks: 3
    attacks:
      - withhold: {pattern: all, from: full}
    expect: {stalled: 0, fooled: 0, detection_rate: 0}
