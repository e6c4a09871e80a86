name: eclipse
description: Eclipsed light nodes hear only the producer, and accept miscoded blocks until they are freed.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 30}
timing: {block_time: 1s, sample_timeout: 4s, fraud_window: 6s}
phases:
  # The fraud window is shorter than the eclipse. With one of 20s, nobody accepts first.
  - name: eclipsed
    blocks: 3
    attacks: [miscode]
    events:
      - {at: 0s, for: 15s, eclipse: {light: 5}}
    expect: {detection_rate: 1, accepted_first: 15}
