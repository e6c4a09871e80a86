seed: 1
tree: {scheme: peerdas}
payload: {shares: blob-as-hex.hex}
nodes: {light: 4, full: 1}
phases: [{blocks: 1}]
