name: disclose
description: The producer hides everything, but answers some light nodes in full.
seed: 7
nodes: {light: 100, full: 3}
sampling: {count: 30}
phases:
  # Too few samples to decode from: all 30 nodes are fooled, every time.
  - name: few
    blocks: 3
    attacks:
      - withhold: {pattern: all}
      - disclose: {to: 30}
    expect: {fooled: 90, decoded: 0}
  # Their forwarded samples give the block away.
  - name: too-many
    blocks: 3
    attacks:
      - withhold: {pattern: all}
      - disclose: {to: 90}
    expect: {fooled: 0, stalled: 0, rejected: 0}
  # The producer answers whoever it can without the block becoming decodable.
  - name: adaptive
    blocks: 3
    attacks:
      - withhold: {pattern: all}
      - disclose: {adaptive: true}
    expect: {fooled: {min: 180}, decoded: 0}
