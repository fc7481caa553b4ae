# snakemake --cores 8 --configfile config/examples/pearcey_map.yaml
studies:
  pearcey_map:
    title: The Pearcey integral
    integral:
      phase: -i*(s^4 + x*s^2 + y*s)
    map:
      x: {from: -12, to: 4, count: 1000}
      y: {from: -12, to: 12, count: 1000}
