studies:
  kept:
    integral:
      phase: -i*(s^4 + x*s^2 + y*s)
      limits: [-1, inf]
    sweep: {x: [-6, -5], y: [2, 8]}
    map: {x: {from: -6, to: -5, count: 4}, y: {from: 2, to: 8, count: 3}}
    digits: 20
    max_N: 6
    delta_terms: 24
