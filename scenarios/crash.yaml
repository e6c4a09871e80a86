name: crash
description: Nodes crash and restart with their stored state, and catch up on what they missed.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  - name: honest
    blocks: 4
    events: &outage
      - {at: 1500ms, for: 8s, crash: {light: 10, full: 1}}
    expect: {rejected: 0, undecided: 0, decoded: 12}
  # A restart gives no second draw, so the rate stays as predicted.
  - name: withheld
    blocks: 6
    attacks: [withhold]
    events: *outage
    expect: {detection_rate: predicted, undecided: 0}
  - name: miscoded
    blocks: 4
    attacks: [miscode]
    events: *outage
    expect: {detection_rate: 1, fraud: 12}
