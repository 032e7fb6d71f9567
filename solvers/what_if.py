"""`WhatIf`: one problem solved under changing bounds."""

from collections.abc import Mapping, Sequence
from typing import Any

from nogood.driver import Run
from nogood.errors import InputError
from nogood.problems import check_problem
from nogood.problems.separable import SeparableProblem
from nogood.registry import Entry
from nogood.result import Answer, Result
from nogood.solvers import checked_run, find, run_solver
from nogood.solvers.nj import settle
from nogood.solvers.nj_plan import multipliers
from nogood.solvers.nj_rows import Rows
from nogood.solvers.nj_search import Search

MEMORY = 128  # answers that a search keeps


class WhatIf:
    def __init__(self, problem, *, seed=0, time_limit=None, memory_limit=None, **parameters):
        self.problem = problem
        self._account = checked_run(seed, time_limit, memory_limit)
        self._values = find("nj", "separable").bind(parameters)
        self._entry = Entry("nj", self._answer)
        self._search = None

    def solve(self, bounds=None):
        problem = self.problem.with_bounds(bounds or {})
        return run_solver(problem, self._entry, self._values, Run())

    def _answer(self, problem, run, *, mode, order, symmetric, trace):
        if self._search is None:
            rows = self._rows = Rows(self.problem, self._account)
            method = settle(rows, mode, order, bool(symmetric), trace)
            factors = multipliers(rows, rows.bounds(self.problem), run) if method.mode == "surrogate" else []
            self._search = Search(rows, method, factors, self._account, MEMORY)
        search = self._search
        search.ask(self._rows.bounds(problem))
        search.work(run)
        return search.answer()
