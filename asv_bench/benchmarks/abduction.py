"""Cost-based abduction: solvers, the family and Horn text."""

from .scenarios import _Generate, _Read, _Solve


class ProofAnnealing(_Solve):
    family, solver, counter = "abduction", "proof-annealing", "proposals"
    params = [100, 1000, 10_000]


class ProofAnnealingDense(ProofAnnealing):
    instance = {"dense": True}
    params = [1000]


class Sl(_Solve):
    family, solver, counter = "abduction", "sl", "lp_iterations"
    params = [100, 400]


class SlWithoutLp(Sl):
    parameters, counter = {"start": "center"}, "steps"


class SlGu(SlWithoutLp):
    parameters = {"start": "center", "encoding": "gu"}
    params = [50, 100]


class HighsOnHorn(_Solve):
    family, solver, counter = "abduction", "highs", "iterations"
    params = [100, 1000]


class CpsatOnHorn(_Solve):
    family, solver, counter = "abduction", "cpsat", "branches"
    params = [100, 400]


class GenerateAbduction(_Generate):
    family, params = "abduction", [10_000, 100_000]


class ReadHorn(_Read):
    family, format, params = "abduction", "horn", [1000, 10_000]
