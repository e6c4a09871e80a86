name: flood
description: A dishonest light node floods full nodes with requests until they drop it.
seed: 7
tree: {k: 128}
nodes: {light: 30, full: 3}
sampling: {count: 30}
phases:
  # Light nodes need the full nodes here, since the producer refuses some samples.
  - name: attack
    blocks: 4
    attacks: [withhold: {spare: 1}, flood]
    expect: {rejected: 0, undecided: 0, peers_dropped: 3}
