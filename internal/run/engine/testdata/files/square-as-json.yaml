seed: 1
tree: {scheme: celestia}
payload: {shares: square-as-json.data.json}
nodes: {light: 4, full: 1}
phases: [{blocks: 1}]
