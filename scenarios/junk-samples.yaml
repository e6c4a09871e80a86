name: junk-samples
description: Dishonest light nodes forward junk to full nodes that lack symbols.
seed: 7
nodes: {light: 30, full: 3}
sampling: {count: 120}
phases:
  - name: recovering
    blocks: 2
    attacks: [withhold: {pattern: all, from: full}, junk_samples: {nodes: 2}]
    expect: {decoded: 6, rejected: 0, undecided: 0}
  # Here full nodes keep asking for what is hidden, so each of the 3 checks the junk, and drops both senders.
  - name: stalled
    blocks: 2
    attacks: [withhold, junk_samples: {nodes: 2}]
    expect: {stalled: 6, detection_rate: predicted, peers_dropped: 6}
