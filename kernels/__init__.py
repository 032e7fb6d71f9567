"""Numba inner loops over flat arrays.

Kernels allocate nothing and check no bounds: their callers validate the input and own the buffers.
"""
