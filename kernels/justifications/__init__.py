"""Kernels for search by nogood justifications."""
