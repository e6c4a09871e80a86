name: release
description: The producer withholds, and gives the symbols out later.
seed: 7
nodes: {light: 50, full: 3}
sampling: {count: 30}
timing: {sample_timeout: 4s}
phases:
  - name: in-time
    blocks: 2
    attacks: [withhold, release: {after: 1s}]
    expect: {rejected: 0, undecided: 0, stalled: 0}
  # Light nodes end up split over a block that is available, and nobody can prove why.
  - name: too-late
    blocks: 6
    attacks: [withhold, release]
    expect: {detection_rate: predicted, stalled: 0, fooled: 0, false_alarms: 0}
