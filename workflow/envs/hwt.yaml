# What the jobs import, for sites that require `--sdm conda`. Put hwt itself on PYTHONPATH.
# Without that flag the jobs run in Snakemake's own environment, which is the tested way.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - mpmath
      - netCDF4
      - python-flint
      - PyYAML
      - seaborn
      - typst
      - xarray
