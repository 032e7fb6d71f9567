"""Kernels of the tagged ATMS."""
