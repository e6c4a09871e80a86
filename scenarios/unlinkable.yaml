name: unlinkable
description: Selective disclosure against requests without a sender. Needs --engine model.
seed: 7
nodes: {light: 100, full: 3}
sampling: {count: 30, unlinkable: true}
phases:
  # As many requests are answered as 30 nodes make, but spread over all 100.
  - name: few
    blocks: 20
    attacks:
      - withhold: {pattern: all}
      - disclose: {to: 30}
    expect: {fooled: 0, decoded: 0}
  # It ends up hiding a stopping set, which a node misses only by luck.
  - name: adaptive
    blocks: 20
    attacks:
      - withhold: {pattern: all}
      - disclose: {adaptive: true}
    expect: {detection_rate: {min: 0.5}, decoded: 0}
