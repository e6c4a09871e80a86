name: false-proofs
description: Dishonest full nodes send forged, repeated and far-future proofs.
seed: 7
nodes: {light: 20, full: 3}
sampling: {count: 30}
phases:
  # Each of the 23 honest nodes drops both.
  - name: forged
    blocks: 2
    attacks: [false_proofs: {nodes: 2, kind: forged}]
    expect: &beaten {rejected: 0, undecided: 0, fraud: 0, peers_dropped: 46}
  - name: repeated
    blocks: 2
    attacks: [false_proofs: {nodes: 2, kind: repeated}]
    expect: *beaten
  - name: far-future
    blocks: 2
    attacks: [false_proofs: {nodes: 2, kind: far-future}]
    expect: *beaten
