"""The peer `cadical` for CSPs."""

from nogood.driver import Run
from nogood.problems.csp import CSP
from nogood.registry import needs
from nogood.result import Answer
from nogood.solvers.backends.cadical import (
    add_clauses,
    booleans_of,
    decide,
    effort,
    sat_solver,
    values_in,
)


@needs("pysat.solvers", "peers")
def cadical(problem: CSP, run: Run) -> Answer:
    """The SAT solver CaDiCaL 1.9.5, as a peer to compare with.

    Biere and others, "CaDiCaL 2.0" (2024), through python-sat. A variable with two values is one
    Boolean, and any other has a Boolean per value.
    """
    booleans = booleans_of(problem)
    with sat_solver(run) as sat:
        add_clauses(sat, run, problem.domain_offsets, booleans)
        add_clauses(sat, run, problem.nogood_offsets, -booleans[problem.nogood_literals])
        verdict = False if problem.has_empty_nogood else decide(sat, run)
        if verdict:
            solution = problem.decode(values_in(sat, problem, booleans))
            return Answer("feasible", solution, effort(sat))
        return Answer("unknown" if verdict is None else "infeasible", counters=effort(sat))
