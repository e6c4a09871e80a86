seed: 2
tree: {k: 64}
payload: {random: 64KB}
nodes: {light: 2, full: 1}
sampling: {count: 10}
network: {light: {down: 2Mbit}}
phases:
  - name: steady
    blocks: 20
    expect: {false_alarms: 0}
  - name: restarted
    blocks: 100
    events:
      - {at: 500ms, for: 99s, crash: {light: 1}}
    expect: {false_alarms: 0}
  - name: joined
    blocks: 100
    join: {light: 1}
    expect: {false_alarms: 0}
