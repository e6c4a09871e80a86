name: elimination
description: Full nodes decode by elimination, and stand loss that would stall peeling.
seed: 7
decoder: elimination
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  # With decoder: peeling, these blocks stall.
  - name: loss
    blocks: 3
    attacks:
      - withhold: {pattern: random, fraction: 35%}
    expect: {stalled: 0, detection_rate: 0}
  - name: miscoded
    blocks: 2
    attacks:
      - withhold: {pattern: random, fraction: 35%}
      - miscode: {symbol: data, hide: true}
    expect: {stalled: 0, reasons: {incorrect-coding: 60}}
  # No decoder recovers the smallest stopping set, since it is a codeword.
  - name: stopping-set
    blocks: 5
    attacks:
      - withhold
    expect: {decoded: 0, detection_rate: predicted}
