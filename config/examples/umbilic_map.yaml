# snakemake --cores 8 --configfile config/examples/umbilic_map.yaml
studies:
  umbilic_map:
    title: The elliptic umbilic at z = 4
    integral:
      phase: elliptic_umbilic
      parameters: {z: 4}
    map:
      x: {from: -23, to: 15, count: 1000}
      y: {from: -18, to: 18, count: 1000}
