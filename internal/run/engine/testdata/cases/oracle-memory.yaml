seed: 1
tree: {k: 65536, scheme: uncoded}
oracle: {nodes: 10000}
phases: [{}]
