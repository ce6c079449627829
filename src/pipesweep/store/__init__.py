"""Results in zarr. docs/store.md describes the format."""
