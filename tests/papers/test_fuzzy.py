import statistics

import pandas as pd
import pytest

import nogood
from nogood.cli import main
from nogood.papers import fuzzy, fuzzy_figures
from nogood.studies.statistics.estimates import Estimate


def test_a_quick_pass_reports_the_table_and_both_figures(tmp_path, capsys):
    assert main(["reproduce", "fuzzy", "--quick", "--jobs", "1", "--out", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("tables/paper-table-2-*.md"))) == 2
    assert len(list(tmp_path.glob("figures/paper-figure-*.svg"))) == 3
    assert "not reproduced  SRS3 as published always stops" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("density", "tightness", "printed"),
    [(0.2, 0.2, (0.943, 0.865)), (0.4, 0.6, (0.468, 0.404)), (0.8, 0.8, (0.206, 0.156))],
)
def test_cells_of_table_2(density, tightness, printed):
    shape = {"n": 10, "density": density, "tightness": tightness}
    problems = [nogood.generate("fuzzy", seed=seed, **shape) for seed in range(100)]
    means = [
        statistics.fmean(nogood.solve(problem, solver).objective for problem in problems)
        for solver in ("forward-checking", "srs")
    ]
    assert means == pytest.approx(printed, abs=fuzzy.TOLERANCES["cmin"])


@pytest.mark.parametrize(("third", "holds"), [(0.95, True), (0.85, False)])
def test_a_verdict_on_quality_follows_the_data(third, holds):
    cmins = {fuzzy.FC: 1, fuzzy.SRS1: 0.9, fuzzy.SRS2: 0.9, fuzzy.SRS3: third}
    runs = {
        key: pd.DataFrame({"cmin": [cmin] * 3, "tightness": 0.2}) for key, cmin in cmins.items()
    }
    assert [claim.holds for claim in fuzzy._quality(runs)] == [holds] * 3


def test_a_verdict_on_scaling_follows_the_data():
    growths = {"SRS3": 10, "SR": 9, "GENET": 12, "FC": 100}
    medians = {name: {10: Estimate(1), 20: Estimate(growth)} for name, growth in growths.items()}
    assert [claim.holds for claim in fuzzy_figures._scaling("n", medians)] == [False, None, True]
