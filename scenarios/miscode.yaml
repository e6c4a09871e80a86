name: miscode
description: The producer commits to a wrong symbol, and full nodes prove it.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: parity
    blocks: 2
    attacks:
      - miscode: {layer: base, symbol: parity}
    expect: &proven {detection_rate: 1, reasons: {withheld: 0}, accepted_first: 0}
  - name: top-layer
    blocks: 2
    attacks:
      - miscode: {layer: 1, symbol: data}
    expect: *proven
  # Full nodes recover the hidden symbol, and its hash does not match.
  - name: hidden
    blocks: 2
    attacks:
      - miscode: {layer: base, symbol: data, hide: true}
    expect: *proven
