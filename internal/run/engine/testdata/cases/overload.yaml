seed: 1
payload: {random: 2MB}
nodes: {light: 100, full: 3}
sampling: {count: 30}
timing: {block_time: 12s, sample_timeout: 4s}
network: {producer: {up: 10Mbit}}
phases: [{name: honest, expect: {false_alarms: 0}}]
