from nogood.cli import main
from nogood.papers.justifications_trace import knapsack_trace


def test_the_knapsack_trace():
    assert knapsack_trace() == [
        *((1, None, 0), (1, -1, None), (2, -1, 8), (2, -4, None)),
        *((3, -8, 13), (3, -11, None), (4, -11, 15)),
    ]


def test_a_quick_reproduction_judges_the_claims(tmp_path, capsys):
    assert (
        main(["reproduce", "justifications", "--quick", "--jobs", "1", "--out", str(tmp_path)]) == 0
    )
    lines = capsys.readouterr().out.splitlines()
    for claim in (
        "The knapsack trace",
        "The search finds the optimum",
        "Justifications stay valid",
    ):
        assert any(line.startswith(f"  {'reproduced':<16}{claim}") for line in lines)
