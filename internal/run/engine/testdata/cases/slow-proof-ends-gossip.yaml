seed: 7
tree: {scheme: rs2d, k: 256, rate: 0.25, symbol_size: 32768}
nodes: {light: 200, full: 1}
sampling: {count: 1}
network:
  full: {up: 5Mbit}
phases:
  - name: miscoded
    blocks: 1
    attacks:
      - miscode: {layer: base}
  - name: honest
    blocks: 2
