import pandas as pd
import pytest

from nogood.cli import main
from nogood.papers import distributed
from nogood.papers.claims import Scope


def test_a_quick_pass_reports_all_ten_tables(tmp_path, capsys):
    assert main(["reproduce", "distributed", "--quick", "--out", str(tmp_path)]) == 0
    assert len(list(tmp_path.glob("tables/paper-table-*.md"))) == 10
    assert "reproduced      Resolvent learning takes fewer cycles" in capsys.readouterr().out
    assert main(["report", str(tmp_path)]) == 2


@pytest.mark.parametrize(
    ("cycles", "agrees"), [([80, 85, 90], True), ([10, 20, 100], None), ([20, 21, 22], False)]
)
def test_a_verdict_follows_the_data(cycles, agrees):
    cell = {"family": "coloring", "n": 60, "config": distributed.RESOLVENT, "censored": False}
    runs = pd.DataFrame(cell | {"instance": range(3), "cycles": cycles, "maxcck": 1, "repeats": 1})
    assert [row.agrees for row in distributed._rows(runs)] == [agrees]


def test_the_aim_files_take_the_place_of_generated_ones(instances):
    assert distributed.study(Scope(quick=False, instances=instances)).count("-3_4-yes1-") == 12
