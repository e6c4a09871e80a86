name: corrupt
description: The producer answers with damaged, misplaced and stale samples.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: damaged
    blocks: 2
    attacks: [corrupt: {kind: bytes}]
    expect: &noticed {detection_rate: 1, decoded: 0}
  - name: misplaced
    blocks: 2
    attacks: [corrupt: {kind: position}]
    expect: *noticed
  - name: stale
    blocks: 2
    attacks: [corrupt: {kind: block}]
    expect: *noticed
  # Full nodes get the real block, and light nodes turn to them.
  - name: light-only
    blocks: 2
    attacks: [corrupt: {kind: bytes, to: light}]
    expect: {rejected: 0, undecided: 0, fooled: 0}
