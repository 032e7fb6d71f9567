"""Solvers for separable problems: search by nogood justifications, and its peers."""
