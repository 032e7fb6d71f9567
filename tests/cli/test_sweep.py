import csv
from pathlib import Path

import pytest


@pytest.fixture
def sweep(cli):
    Path("items").write_text("4 13\n1 6\n3 8\n7 5\n3 2\n")
    return lambda flags: cli(f"sweep items --format knapsack --out out {flags}")


def table():
    return list(csv.DictReader(Path("out/sweep.csv").read_text().splitlines()))


def test_a_sweep_writes_its_table_and_plot(sweep):
    code, output, _ = sweep("--from -1 --to 15")
    assert code == 0
    assert "1 infeasible, 16 optimal" in output
    assert [row["objective"] for row in table()[-4:]] == ["10", "11", "11", "13"]
    assert table()[-3]["justification"] == "a value above 11 needs size >= 15"
    assert Path("out/sweep.svg").read_text().startswith("<?xml")


def test_decimal_steps_go_down_and_end_at_the_last_bound(sweep):
    assert sweep("--row size --from 7.2 --to 6.95 --step 0.1 -p mode=faithful")[0] == 0
    pairs = [(row["bound"], row["objective"]) for row in table()]
    assert pairs == [("7.2", "10"), ("7.1", "10"), ("7", "10"), ("6.95", "7")]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--row sise --from 1 --to 2", "did you mean 'size'"),
        ("--from a --to 2", "--from: expected a number"),
        ("--from 1 --to 2 --step 0", "must not be 0"),
        ("--from 1 --to 1e9 --step 1", "more than the limit"),
    ],
)
def test_bad_flags(sweep, flags, cause):
    code, _, message = sweep(flags)
    assert code == 2
    assert cause in message


def test_only_an_earlier_sweep_is_replaced(sweep):
    assert sweep("--from 1 --to 2")[0] == sweep("--from 1 --to 3")[0] == 0
    Path("out/sweep.csv").write_text("my,notes")
    code, _, message = sweep("--from 1 --to 2")
    assert (code, Path("out/sweep.csv").read_text()) == (2, "my,notes")
    assert "sweep.csv: a sweep would replace it" in message
