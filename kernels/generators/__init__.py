"""Kernels that draw instances."""
