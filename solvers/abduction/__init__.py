"""Solvers for cost-based abduction."""
