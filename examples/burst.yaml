description: A burst stalls a code that only this module knows.
seed: 1
tree: {scheme: {ldgm: {degree: 4}}, k: 256}
payload: {random: 64KB}
nodes: {light: 50}
sampling: {count: 32}
phases:
  - name: calm
    expect: {accepted: 50, decoded: 3}
  - name: burst
    blocks: 10
    attacks:
      - burst: {length: 16}
    expect: {decoded: 0}
  - name: miscoded
    attacks: [miscode]
    expect: {reasons: {incorrect-coding: 50}}
