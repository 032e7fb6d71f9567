from collections import Counter

import pytest

import nogood


@pytest.mark.parametrize(("dense", "derived", "fewest"), [(False, 1750, 1), (True, 2500, 2)])
def test_it_follows_the_recipe(dense, derived, fewest):
    problem = nogood.generate("abduction", n=5000, dense=dense, seed=3)
    heads = Counter(head for head, _ in problem.rules)
    in_bodies = Counter(atom for _, body in problem.rules for atom in body)
    in_sets = Counter(atom for atoms in problem.inconsistent for atom in atoms)
    assert (problem.n, len(heads), len(problem.goals)) == (5000, derived, 200)
    assert set(heads.values()) == set(range(fewest, 4))
    assert {len(set(body)) for _, body in problem.rules} == set(range(2, 8))
    assert set(in_bodies) == set(problem.names) - set(problem.goals)
    most = max((heads + in_bodies + in_sets).values())
    assert most == 10 if dense else most <= 10
    assert len(set(map(frozenset, problem.inconsistent))) == 500
    assert set(in_sets) <= set(problem.hypotheses)
    assert set(problem.hypotheses.values()) == set(range(1, 11))


@pytest.mark.parametrize("dense", [False, True])
def test_the_planted_explanation_is_one_at_any_size(dense):
    for n in [*range(1, 40), 3000]:
        problem = nogood.generate("abduction", n=n, dense=dense, seed=n)
        assert nogood.verify(problem, problem.hidden_solution)


def test_a_seed_fixes_the_instance_and_a_file_keeps_its_runs(tmp_path):
    one, same, other = (nogood.generate("abduction", n=200, seed=seed) for seed in (1, 1, 2))
    assert one == same != other
    nogood.write(one, tmp_path / "a.horn")
    assert nogood.solve(nogood.read(tmp_path / "a.horn")).counters == nogood.solve(one).counters
