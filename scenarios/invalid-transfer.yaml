name: invalid-transfer
description: Blocks hold an invalid transfer, and a few symbols prove it.
seed: 7
payload: {transfers: 256}
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: calm
    blocks: 2
    expect: &valid {detection_rate: 0, undecided: 0, fraud: 0}
  - name: bad-signature
    attacks: [invalid_transfer: {kind: bad-signature}]
    expect: &proven {detection_rate: 1, reasons: {withheld: 0, incorrect-coding: 0}}
  - name: double-spend
    attacks: [invalid_transfer: {kind: double-spend}]
    expect: *proven
  - name: double-spend-across
    attacks: [invalid_transfer: {kind: double-spend-across}]
    expect: *proven
  - name: overspend
    attacks: [invalid_transfer: {kind: overspend}]
    expect: *proven
  - name: missing-coin
    attacks: [invalid_transfer: {kind: missing-coin}]
    expect: *proven
  - name: unparsable
    attacks: [invalid_transfer: {kind: unparsable}]
    expect: *proven
  # These spend the same coins as the rejected blocks did, and are valid.
  - name: after
    blocks: 2
    expect: *valid
