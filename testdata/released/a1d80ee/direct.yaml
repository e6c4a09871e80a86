seed: 1
timing: {block_time: 250ms, sample_timeout: 4s, fraud_window: 4s}
tree: {k: 32, rate: 0.5, q: 4, layers: 3}
payload: {random: 1000}
phases: [{name: calm}, {name: withheld, attacks: [withhold: {pattern: all}]}, {name: miscoded, attacks: [miscode]}]
sampling: {count: 20}
