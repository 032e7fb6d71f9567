import pytest

import nogood
from nogood.generators.cutting_stock import REFERENCE, cutting_patterns


@pytest.mark.parametrize(
    ("family", "parameters"),
    [("knapsack", {"rows": 2}), ("lsi", {}), ("cutting-stock", {"shelves": "random"})],
)
def test_a_seed_fixes_the_instance(family, parameters):
    first, same, other = (nogood.generate(family, n=6, seed=s, **parameters) for s in (1, 1, 2))
    assert first == same != other
    assert first.n == 6


def test_the_reference_patterns():
    patterns = cutting_patterns(REFERENCE)
    assert len(patterns) == 246
    assert patterns[0] == (26_400, 0, 0, 4, 6, 6, 12)
    assert patterns[91] == (366_000, 0, 0, 10, 15, 0, 0)


def test_variable_lots_share_out_the_boards():
    solution = nogood.solve(nogood.generate("cutting-stock", n=3, boards=7)).solution
    assert sum(boards for _, boards in solution.values()) == 7
    with pytest.raises(nogood.InputError, match="too few"):
        nogood.generate("cutting-stock", n=3, boards=2)


def test_a_knapsack_has_room_for_half_and_its_worst_item_first():
    data = nogood.generate("knapsack", n=30).to_json()
    values, sizes = (
        [t[0] for t in row["terms"].values()] for row in (data["objective"], *data["rows"])
    )
    ratios = [value / size for value, size in zip(values, sizes, strict=True)]
    assert ratios == sorted(ratios)
    assert data["rows"][0]["bound"] == sum(sizes) // 2


def test_each_path_crosses_each_layer_once():
    rows = nogood.generate("lsi", n=10).to_json()["rows"]
    assert [[(int(name[1:]) - 1) // 4 for name in row["terms"]] for row in rows] == [[0, 1, 2]] * 5
