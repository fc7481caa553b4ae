# The jobs' environment under `--sdm conda`: hwt's dependencies, but for Snakemake.
# hwt itself is not installed here. The jobs import the one that Snakemake runs with.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - jsonschema>=4.18
      - matplotlib>=3.9
      - mpmath>=1.3
      - netCDF4>=1.7
      - numpy>=2
      - python-flint>=0.9
      - PyYAML>=6
      - seaborn>=0.13
      - typst>=0.15
      - xarray>=2025.1
