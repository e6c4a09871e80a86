timing: {block_time: 250ms, sample_timeout: 2s, fraud_window: 1s}
network: {latency: 1ms}
seed: 1
tree: {k: 32}
payload: {transfers: 4}
nodes: {full: 2}
oracle: {nodes: 5, beta: 0.2}
phases: [{name: calm}, {name: miscoded, attacks: [miscode]}]
