"""What a release stored or computed stays so. The files in released/1 were made by version 0.1.0.

Never make them anew: a later format gets a folder of its own.
"""

import gzip
import hashlib
import json
import pickle
import shutil
from pathlib import Path

import pandas as pd
import pytest

import nogood
from nogood.cli import main

RELEASED = Path(__file__).parent / "released" / "1"
KINDS = ["csp", "fuzzy", "horn", "separable"]
RUNS = list(map(json.loads, (RELEASED / "runs.jsonl").read_text().splitlines()))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "released")


@pytest.mark.parametrize("run", RUNS, ids=lambda run: f"{run['solver']}-{run['family']}")
def test_a_seed_keeps_its_instance_and_its_run(run):
    problem = nogood.generate(run["family"], seed=1, **run["instance"])
    digest = hashlib.sha256(json.dumps(problem.to_json()).encode()).hexdigest()
    assert digest.startswith(run["digest"])
    result = nogood.solve(problem, run["solver"], seed=2, **run["given"])
    assert result.objective == run["objective"]
    assert result.counters.items() >= run["counters"].items()
    assert result.parameters.items() >= run["parameters"].items()


@pytest.mark.parametrize("kind", KINDS)
def test_a_problem_reads_and_its_result_verifies(kind):
    files = RELEASED / f"{kind}.json", RELEASED / f"{kind}-result.json"
    assert main(["verify", *map(str, files)]) == 0


def test_a_study_opens_whole_and_resumes_without_a_new_run(folder):
    exported, runs = pd.read_csv(folder / "runs.csv"), nogood.load_runs(folder)
    assert list(runs.columns) == list(exported.columns)
    for column in ("instance", "config", "seed", "status", "cycles", "checks"):
        pd.testing.assert_series_equal(runs[column], exported[column], check_dtype=False)
    with pytest.warns(nogood.InputWarning, match="6 recorded runs .* are kept"):
        resumed = nogood.run_study(folder / "study.toml", folder, jobs=1, mix_code=True)
    pd.testing.assert_frame_equal(resumed, runs)


def test_an_instance_set_takes_the_same_files_again_and_more(folder):
    assert main(["generate", "3sat", "--n", "8", "--count", "3", "--out", str(folder / "set")]) == 0
    old, new = (pd.read_csv(root / "set" / "manifest.csv") for root in (RELEASED, folder))
    assert new["sha256"][:2].tolist() == old["sha256"].tolist()


def test_pickled_objects_go_on_working():
    pickled = gzip.decompress((RELEASED / "objects.pickle.gz").read_bytes())
    atms, problems, results = pickle.loads(pickled)
    atms.add_justification(["x"], "y")
    assert atms.label("y") == {frozenset("AB"), frozenset("C")}
    assert (atms.nogoods(), atms.tag(["B", "C"])) == ({frozenset("AC")}, {"t"})
    for kind, problem, result in zip(KINDS, problems, results, strict=True):
        assert problem == nogood.read(RELEASED / f"{kind}.json")
        assert nogood.verify(problem, result.solution)
        assert nogood.solve(problem).objective == result.objective
