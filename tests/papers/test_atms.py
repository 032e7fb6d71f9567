import pandas as pd
import pytest

from nogood.cli import main
from nogood.papers import atms


def test_a_quick_pass_reproduces_table_1(tmp_path, capsys):
    assert main(["reproduce", "atms", "--quick", "--jobs", "1", "--out", str(tmp_path)]) == 0
    verdicts = (tmp_path / "tables" / "verdicts.md").read_text("utf-8").splitlines()
    exact = [line for line in verdicts if "Table 1" in line or "known sizes" in line]
    assert [line.split("|")[1].strip() for line in exact] == ["reproduced"] * 3
    assert "not reproduced  The rules as printed" in capsys.readouterr().out
    assert len(list(tmp_path.glob("figures/paper-table-2-*.svg"))) == 2


def test_the_transfer_matrices_count_timetables():
    counts = [atms.count_timetables(n) for n in (3, 4, 5, 8, 20)]
    assert counts == [0, 8, 336, 1_885_920, 3_499_822_867_500]


@pytest.mark.parametrize(
    ("classic", "tagged", "holds"),
    [([2, 30, 400], [4, 5, 6, 20], True), ([9, 2, 2], [4, 5, 60, 400], False)],
)
def test_verdicts_on_table_2_follow_the_data(classic, tagged, holds):
    growth = {
        solver: pd.DataFrame(
            dict.fromkeys(["seconds", "unions", "trials"], values), [4, 5, 6, 20][: len(values)]
        )
        for solver, values in {atms.CLASSIC: classic, atms.TAGGED: tagged}.items()
    }
    assert [claim.holds for claim in atms._table_2(growth)] == [holds] * 4
