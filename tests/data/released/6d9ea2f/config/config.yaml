# The paper's experiments. README.md in this folder explains every key.

digits: 40
max_N: 16
delta_terms: 80

integrals:
  airy:
    phase: -i*(s^3/3 + x*s)
    amplitude: 1/(2*pi)
    contour: [5*pi/6, pi/6]
    parameters:
      # On the Stokes line, where the singulant is F.
      x: (3*F/4)^(2/3) * exp(2*pi*i/3)
    closed_form: airyai(x)

  instanton:
    phase: (s^2 - 1)^2
    amplitude: sqrt(k)
    contour: real
    closed_form: pi*sqrt(k)/2 * exp(-k/2) * (besseli(-1/4, k/2) + besseli(1/4, k/2))

  # The paper takes twice the real part of this one. Figure 11 draws its contour.
  instanton_half:
    phase: (s^2 - 1)^2
    amplitude: sqrt(k)
    contour: [-pi/2, 0]

  swallowtail:
    phase: -i*(s^5/5 + x*s^3/3 + y*s^2/2 + z*s)
    contour: [9*pi/10, pi/10]
    parameters:
      x: 0
      y: kappa^(3/2)
      z: c*kappa^2
      c: {stokes_near: 0.23}

  pearcey:
    phase: -i*(s^4 + x*s^2 + y*s)
    contour: [9*pi/8, pi/8]

experiments:
  airy_sweep:
    integral: airy
    sweep:
      F: {from: 2, to: 4, step: 0.1}
    max_N: 38
    methods: &rational
      - {method: rational, digits: 16}

  instanton_sweep:
    integral: instanton
    sweep:
      k: {from: 0.5, to: 3, step: 0.1}
    max_N: 32
    methods: *rational

  swallowtail_sweep:
    integral: swallowtail
    sweep:
      kappa: {from: 2, to: 4, step: 0.1}
    max_N: 32
    methods: *rational

  airy_points:
    integral: airy
    sweep:
      F: [2, 3, 6, 7, 10, 12, 14, 16, 20]
    max_N: 40
    digits: 70

  instanton_points:
    integral: instanton
    sweep:
      k: [3, 7, 12, 20]
    max_N: 40
    digits: 70

  instanton_half:
    integral: instanton_half
    sweep:
      k: [0.5]

  # The target `levels` uses the rest.
  airy_levels:
    integral: airy
    sweep:
      F: [2, 16]
    batch_size: 1
    methods:
      - {method: hyperasymptotic, level: [0, 1, 2, 3, 4], digits: 50}
      - {method: hwt, level: [1, 2, 3, 4], digits: 70}
      - {method: rational, digits: 85}
      - {method: borel-pade, digits: 45}

  instanton_levels:
    integral: instanton
    sweep:
      k: [0.5]
    methods: &all_levels
      - {method: hyperasymptotic, level: [0, 1, 2, 3, 4]}
      - {method: hwt, level: [1, 2, 3, 4]}
      - {method: rational, digits: 24}
      - {method: borel-pade, digits: 22}

  swallowtail_levels:
    integral: swallowtail
    sweep:
      kappa: [2, 4]
    batch_size: 1
    methods: *all_levels

  swallowtail_real_levels:
    integral: swallowtail
    parameters: {x: -7, y: 1}
    sweep:
      z: [6]
    methods: *all_levels

  pearcey_real_levels:
    integral: pearcey
    sweep: {x: [-6], y: [2]}
    methods: *all_levels

  pearcey_levels:
    integral: pearcey
    sweep: {x: [2], y: [6 + 3i]}
    methods: *all_levels
