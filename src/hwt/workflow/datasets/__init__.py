"""Results as xarray datasets in NetCDF, and back. docs/datasets.md describes the format."""
