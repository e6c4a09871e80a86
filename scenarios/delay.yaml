name: delay
description: The producer answers slowly, before and after the deadline.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
timing: {sample_timeout: 4s}
phases:
  - name: slow
    blocks: 2
    attacks: [delay: {by: 1s}]
    expect: &served {rejected: 0, undecided: 0, stalled: 0}
  # Light nodes do not wait for it: full nodes serve them.
  - name: too-slow-for-light
    blocks: 2
    attacks: [delay: {by: 6s, to: light}]
    expect: *served
  # Full nodes do decode, but after the deadline, so the rejections are no false alarms.
  - name: too-slow
    blocks: 2
    attacks: [delay: {by: 6s}]
    expect: {detection_rate: 1, false_alarms: 0, stalled: 0}
