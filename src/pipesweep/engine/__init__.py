"""One engine for every sweep: plan blocks, then run them on dask."""
