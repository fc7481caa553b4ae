# snakemake --cores 8 --configfile config/examples/pearcey.yaml
studies:
  pearcey:
    title: The Pearcey integral
    integral:
      phase: -i*(s^4 + x*s^2 + y*s)
      contour: real
    sweep:
      x: {from: -8, to: 5, step: 0.25}
      y: {from: 0, to: 12, step: 0.25}
    digits: 30
    max_N: 12
    delta_terms: 40
