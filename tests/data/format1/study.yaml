studies:
  kept:
    integral:
      phase: -i*(s^4 + x*s^2 + y*s)
      amplitude: [1, 1/2]
      contour: [9*pi/8, pi/8]
    sweep: {x: [-6, -5], y: [2, 8]}
    digits: 20
    max_N: 6
    delta_terms: 24
    methods: [{method: hwt, level: 3, digits: 10}]
