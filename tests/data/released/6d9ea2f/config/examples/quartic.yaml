# snakemake --cores 8 --configfile config/examples/quartic.yaml
studies:
  quartic:
    title: A tilted double well
    integral:
      phase: (s^2 - 1)^2 + tilt*s
      amplitude: 1 + s^2
      parameters: {tilt: 1/3}
    sweep:
      k: {from: 2, to: 8, step: 0.5}
    max_N: 40
    methods:
      - {method: hwt, level: 3}
      - {method: hyperasymptotic, level: [0, 3]}
  listed:
    title: Pearcey at listed points
    integral: pearcey
    sweep: points.csv
    max_N: 60
