"""The numba kernels of pipesweep: arrays in, arrays out. Not a public interface."""
