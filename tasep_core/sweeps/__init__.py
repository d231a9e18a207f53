"""Grids of runs: planned as batches, run on any executor, kept as xarray Datasets."""
