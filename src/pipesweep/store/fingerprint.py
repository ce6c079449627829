"""Whether a lazy result is still as it was opened, known without reading a chunk."""

import xarray as xr
from dask.base import tokenize


def fingerprint(result: xr.Dataset) -> str:
    """It changes with any edit or selection, since dask names an array after its making."""
    return tokenize(dict(result.variables), result.attrs)
