# Saddles carry the paper's labels. The key "12" under gamma is the paper's gamma_12.
airy:
  exact: [0.7015826047, -0.3518080182]
  adjacent: {1: [2], 2: [1]}
  gamma: {12: 0, 21: 1}
  contributing: [1, 2]
  resummed: [1]
  error_16: 1e-18
  level1: {at: [4], error: 1e-4}
  level2: {at: [15, 11], error: 1e-10}

instanton:
  saddles: {1: -1, 2: 0, 3: 1}
  adjacent: {1: [2], 2: [1, 3], 3: [2]}
  gamma: {12: 1, 21: 0, 23: 0, 32: 1}
  contributing: [2, 3]
  resummed: [3]
  F_32: 1
  level2: {at: [6, 5], error: 1e-3}

swallowtail:
  parameters: {c: 0.23012, y: 2.8284, z: 0.9205}
  saddles: {1: [0.8062, -1.2357], 2: [0.8062, 1.2357], 3: [-1.2828, 0], 4: [-0.3296, 0]}
  adjacent: {1: [4], 2: [4], 3: [4], 4: [1, 2, 3]}
  gamma: {14: 1, 24: 0, 34: 0, 41: 0, 42: 1, 43: 1}
  contributing: [2, 3, 4]
  resummed: [4]
  connection: [4, 2]
  dominant: 3
  F_34_imag: 0.602168
  # In units of pi/10.
  valleys: [1, 5, 9, 13, 17]
  arcs: {3: [9, 13], 4: [13, 1]}
  level1: {at: [4], error: 2e-3}
  level2: {at: [7, 6], error: 5e-5}
