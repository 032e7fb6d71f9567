"""Running other projects' solvers within the limits of a run."""
