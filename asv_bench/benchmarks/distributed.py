"""Distributed CSPs: solvers, families and formats."""

from .scenarios import _Generate, _Read, _Solve


class Awc(_Solve):
    family, solver, counter = "coloring", "awc", "maxcck"
    params = [60, 120, 240]


class AwcMinimumConflictSets(Awc):
    parameters = {"learning": "mcs"}
    params = [60, 120]


class AwcWithoutLearning(Awc):
    parameters = {"learning": "none"}
    params = [60, 120]


class Breakout(_Solve):
    family, solver, counter = "3sat", "breakout", "cycles"
    params = [100, 400, 1600]


class Cadical(_Solve):
    family, solver, counter = "3sat", "cadical", "conflicts"
    params = [100, 200]


class GenerateColoring(_Generate):
    family, params = "coloring", [10_000, 100_000]


class GenerateThreeSat(_Generate):
    family, params = "3sat", [10_000, 100_000]


class GenerateThreeOneSat(_Generate):
    family, params = "3onesat", [10_000, 100_000]


class ReadCnf(_Read):
    family, format, params = "3sat", "cnf", [1000, 10_000]


class ReadCol(_Read):
    family, format, params = "coloring", "col", [1000, 10_000]


class ReadJson(_Read):
    family, format, params = "coloring", "json", [100, 1000]
