"""Kernels for cost-based abduction."""
