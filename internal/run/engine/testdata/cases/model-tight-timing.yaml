seed: 1
payload: {random: 40MB}
nodes: {light: 5, full: 1}
sampling: {count: 30}
timing: {sample_timeout: 1s}
phases:
  - {name: honest, blocks: 1}
  - {name: spare, blocks: 1, attacks: [withhold: {spare: 1}], expect: {false_alarms: 0, detection_rate: predicted}}
