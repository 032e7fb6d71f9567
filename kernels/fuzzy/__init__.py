"""Kernels for fuzzy CSPs."""
