"""Kernels for distributed CSPs."""
