# snakemake --cores 8 --configfile config/examples/pearcey.yaml
studies:
  pearcey:
    title: The Pearcey integral
    integral:
      phase: -i*(s^4 + x*s^2 + y*s)
      contour: real
    sweep:
      x: {from: -6, to: 3, step: 0.25}
      y: {from: 0, to: 8, step: 0.25}
    max_N: 20
