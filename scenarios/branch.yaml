name: branch
description: The producer builds on a withheld block. Nodes follow a chain, and go on asking for what they missed.
seed: 7
nodes: {light: 100, full: 3}
sampling: {count: 30}
chain: {follow: true, retry: 20s}
phases:
  # The nodes that the first block fools accept all ten. The others reject all ten.
  - name: lost
    blocks: 10
    attacks: [withhold, extend]
    expect: {detection_rate: predicted, fooled: {min: 1}, reasons: {ancestor: {min: 1}}, accepted_late: 0, false_alarms: 0}
  # The producer returns to the last honest block, and all nodes with it.
  - name: honest
    blocks: 3
    expect: {rejected: 0, orphaned: 0}
  # A retry brings the missing samples, and the nodes that rejected the branch accept it late.
  - name: released
    blocks: 10
    attacks: [withhold, release: {after: 12s}, extend]
    expect: {rejected: 0, fooled: 0, accepted_late: {min: 1}}
