"""Kernels for the tagged ATMS."""
