import copy
import itertools
import pickle
import random

import pytest

import nogood
from nogood import ATMS, FALSE, InputError, LimitError, driver
from nogood.solvers.atms import buffers, engine, network
from tests.reference import atms as reference
from tests.reference.atms import BruteForce, Twin, build, from_horn, minimal

NODES = ["w", "x", "y", "z"]
TOPICS = ["s", "t", "u"]


def sets(text):
    return {frozenset(word) for word in text.split()}


def play(atms, script):
    """Run steps such as "AB>x", "BC>!", "+AB" and "-AB", and "on" and "off" for the topic t."""
    for step in script.split():
        if step in ("on", "off"):
            (atms.add_current_topic if step == "on" else atms.delete_current_topic)("t")
        elif step[0] in "+-":
            (atms.add_topic if step[0] == "+" else atms.delete_topic)("t", set(step[1:]))
        else:
            atms.add_justification(list(step[:-2]), FALSE if step[-1] == "!" else step[-1])
    return atms


def abc(script=""):
    return play(build(ATMS(), "ABC", []), script)


@pytest.mark.parametrize(
    ("script", "x", "y", "nogoods"),
    [
        ("A>x B>x xC>y BC>!", "A B/", "AC/", "BC"),
        ("+AB AB>x xC>y", "/AB", "/", ""),
        ("+AB AB>x xC>y on", "AB/", "ABC/", ""),
        ("+AB AB>x xC>y on off", "/AB", "/ABC", ""),
        ("AB>x +A +B -A", "/AB", "/", ""),
        ("AB>x +A +B -A -B", "AB/", "/", ""),
        ("+A AB>x AB>!", "/", "/", ""),
        ("+A AB>x AB>! on off", "/", "/", "AB"),
        ("+A AB>x xC>y", "/", "/", ""),
        ("+A AB>x xC>y -AB", "AB/", "ABC/", ""),
        ("+A AB>x xC>y -AB +ABC", "AB/", "/ABC", ""),
        ("AB>x +A B>x", "B/", "/", ""),
        ("A>x AB>x +A -AB", "/A", "/", ""),
    ],
)
def test_worked_examples(script, x, y, nogoods):
    atms = abc(script)
    for node, labels in (("x", x), ("y", y)):
        assert [atms.label(node), atms.inactive_label(node)] == list(map(sets, labels.split("/")))
    assert atms.nogoods() == sets(nogoods)


def random_step(rng, assumptions):
    def justification():
        antecedents = rng.choices(
            assumptions + NODES, k=rng.choices(range(6), [1, 9, 12, 6, 3, 1])[0]
        )
        is_nogood = rng.random() < 0.06 * len(antecedents) + 0.005
        return antecedents, FALSE if is_nogood else rng.choice(NODES * 5 + assumptions)

    size = min(rng.choices(range(4), [1, 12, 8, 4])[0], len(assumptions))
    topic, environment = rng.choice(TOPICS), frozenset(rng.sample(assumptions, size))
    steps = {
        ("add_assumption", rng.choice("ABCDEFw")): 2 * (len(assumptions) < 6),
        ("add_topic", topic, environment): 3,
        ("delete_topic", topic, environment): 3,
        ("add_current_topic", topic): 1,
        ("delete_current_topic", topic): 1,
        ("add_justification",): 8,
        ("add_justifications",): 1,
    }
    step = rng.choices(list(steps), steps.values())[0]
    if step == ("add_justifications",):
        return *step, [justification() for _ in range(rng.randint(0, 4))]
    return step if len(step) > 1 else (*step, *justification())


def check_invariant(atms, oracle, rng):
    contexts = oracle.contexts()
    consistent = {e for e, known in contexts.items() if FALSE not in known}
    unblocked = {e for e in contexts if not oracle.is_blocked(e)}
    active = {e for e in contexts if oracle.tag(e) <= oracle.current}
    nogoods = atms.nogoods()
    assert nogoods & unblocked == minimal(set(contexts) - consistent) & unblocked
    assert not nogoods & consistent
    for node in NODES + oracle.assumptions:
        classic = minimal({e for e in consistent if node in contexts[e]})
        inactive = atms.inactive_label(node)
        assert atms.label(node) == classic & active
        assert atms.label_size(node) == len(classic & active)
        assert inactive & unblocked == classic & unblocked - active
        for parked in inactive - unblocked:
            assert contexts[parked] & {node, FALSE}
            assert not any(nogood <= parked for nogood in nogoods)
    environment, node = rng.choice(list(contexts)), rng.choice(NODES)
    holds = environment in consistent and node in contexts[environment]
    assert atms.tag(environment) == oracle.tag(environment)
    assert (atms.why(node, environment) is not None) == holds
    if environment in unblocked:
        assert atms.holds(node, environment) == holds
        assert atms.is_nogood(environment) == (environment not in consistent)
    return consistent & unblocked


def run_sequence(seed, gaps=(), disturb=None):
    """Compare with brute force after each step. Unused assumptions fill the gaps between ours."""
    rng, atms, oracle, unused = random.Random(seed), ATMS(), BruteForce(), []
    for name, gap in itertools.zip_longest("ABCD" if gaps else "AB", gaps, fillvalue=0):
        unused += range(len(unused), len(unused) + gap)
        atms.add_assumptions([*unused, name])
        oracle.add_assumption(name)
    steps = (random_step(rng, oracle.assumptions) for _ in range(30))
    for method, *arguments in itertools.chain(steps, [("add_current_topic", t) for t in TOPICS]):
        if disturb and disturb(getattr(atms, method), arguments, rng):
            continue
        getattr(atms, method)(*arguments)
        getattr(oracle, method)(*arguments)
        allowed = check_invariant(atms, oracle, rng)
        if rng.random() < 0.1:
            maximal = {a for a in allowed if not any(a < b for b in allowed)}
            assert atms.maximal_environments() == {e.union(unused) for e in maximal}
            assert atms.diagnoses() == {frozenset(oracle.assumptions) - e for e in maximal}
    assert not any(map(atms.inactive_label, NODES))


def test_the_invariant():
    for seed in range(70):
        run_sequence(seed)


@pytest.mark.parametrize("gaps", [(62,), (0, 63, 63), (63, 63, 4031, 4095)])
def test_the_invariant_across_words(gaps):
    """The last two cases give different assumptions equal signatures, and then equal spreads."""
    for seed in range(4 if sum(gaps) > 1000 else 25):
        run_sequence(seed, gaps)


def test_the_invariant_with_tiny_buffers_and_budgets(monkeypatch):
    monkeypatch.setattr(buffers, "FIRST_ROWS", 1)
    monkeypatch.setattr("nogood.driver.BYTES_PER_COPY", 64)
    monkeypatch.setattr(driver, "WORK_PER_CALL", 5)
    monkeypatch.setattr(engine, "LEAST_WASTE", 0)
    for seed in range(100, 115):
        run_sequence(seed, (61,))


def test_an_interrupted_call_has_no_effect(monkeypatch):
    propagate = network.propagate

    def disturb(method, arguments, rng):
        calls = itertools.count(-rng.randrange(25))

        def interrupted(state, _budget):
            signal = propagate(state, 5)
            if next(calls) == 0:
                raise KeyboardInterrupt
            return signal

        with monkeypatch.context() as patch:
            patch.setattr(network, "propagate", interrupted)
            try:
                method(*arguments)
            except KeyboardInterrupt:
                return method.__name__ != "add_current_topic"
        return False  # every operation can be repeated

    for seed in range(200, 240):
        run_sequence(seed, disturb=disturb)


@pytest.mark.parametrize("seed", range(12))
def test_larger_labels_match_the_twin(seed):
    rng = random.Random(seed)
    alike = [a + 64 * b + 4096 * c for a, b, c in itertools.product((0, 63), range(4), range(2))]
    used = rng.sample([range(14), range(150), alike][seed % 3], 14)
    assumptions = list(range(max(used) + 1))
    justifications = [(rng.sample(used, rng.randint(2, 7)), FALSE) for _ in range(3)]
    justifications += [(rng.sample(used, 6), FALSE) for _ in range(seed % 2 * 150)]
    for level in range(1, 9):
        for _ in range(5):
            below = [f"p{rng.randrange(1, level + 2)}" for _ in range(rng.randint(0, 2))]
            justifications.append((rng.sample(used, 2) + below, f"p{level}"))
    rng.shuffle(justifications)
    twin, single, bulk = build(Twin(), assumptions, justifications), ATMS(), ATMS()
    build(single, assumptions, justifications)
    bulk.add_justifications(justifications)
    bulk.add_assumptions(assumptions)
    for node in [FALSE, *(f"p{level}" for level in range(1, 9))]:
        assert single.label(node) == bulk.label(node) == twin.label(node)


def test_the_twin_counts_queens():
    assumptions, justifications, goal = reference.queens(6)
    assert len(build(Twin(), assumptions, justifications).label(goal)) == 4


def test_long_environments_are_pruned_and_parked():
    atms = ATMS()
    atms.add_assumptions(range(300))
    atms.add_justifications([(range(200), "x"), (range(100, 300), "x"), (["x"], "y")])
    atms.add_topic("t", [250])
    assert atms.inactive_label("y") == {frozenset(range(100, 300))}
    atms.add_justification([5, 150], FALSE)
    assert atms.label("y") == set()


def test_partial_unions_are_kept_minimal():
    atms = abc()
    atms.add_justifications([([name], step) for step in range(60) for name in "AB"])
    atms.add_justification(range(60), "all")
    assert atms.label("all") == sets("A B")


@pytest.mark.parametrize("limits", [{"time_limit": 0.05}, {"memory_limit": 2}])
def test_it_carries_on_after_a_limit(limits):
    assumptions, justifications, goal = from_horn(nogood.generate("paths", n=14))
    atms = build(ATMS(), assumptions, justifications[:-1])
    for name, value in limits.items():
        setattr(atms, name, value)
    with pytest.raises(LimitError, match="this call had no effect") as caught:
        atms.add_justification([], "reach_0")
    assert [pickle.loads(pickle.dumps(caught.value)).limit] == list(limits)
    assert atms.label(goal) == atms.label("reach_0") == set()
    atms.time_limit = None
    for edge in assumptions:
        if not set(edge.split("_")[1:]) <= {"0", "1", "2", "13"}:
            atms.add_topic("far", [edge])
    atms.add_justification([], "reach_0")
    assert atms.label_size(goal) == 5
    atms.time_limit = limits.get("time_limit")
    with pytest.raises(LimitError):
        atms.add_current_topic("far")
    assert atms.label_size(goal) == 5


def test_removed_environments_are_collected():
    atms = ATMS(memory_limit=8)
    atms.add_assumptions(itertools.product("ab", range(100)))
    atms.add_justifications(([(side, i)], side) for side in "ab" for i in range(100))
    for round_ in range(30):
        atms.add_justification(["a", "b"], round_)
        assert atms.label_size(round_) == 10_000
        atms.add_justification([], round_)


def test_a_small_change_does_little_work():
    assumptions, justifications, _ = from_horn(nogood.generate("parity", n=14))
    atms = build(ATMS(), [*assumptions, "new"], justifications)
    for step in ((["new", "one_3"], "x"), (["new", "one_3"], FALSE), (["odd_14", "none"], "y")):
        atms.add_justification(*step)
        assert atms._network.state.store.tally.work < 500


def test_why_gives_only_the_steps_needed_in_order():
    atms = abc("xC>y A>x B>z y>x BC>! >p")
    assert atms.why("y", ["A", "C"]) == [(("A",), "x"), (("x", "C"), "y")]
    assert atms.why(FALSE, ["A", "B", "C"]) == [(("B", "C"), FALSE)]
    assert (atms.why("A", ["A"]), atms.why("p", [])) == ([], [((), "p")])
    assert atms.why("y", ["A"]) is atms.why("x", list("ABC")) is atms.why("other", []) is None


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda atms: pickle.loads(pickle.dumps(atms))])
def test_a_copy_goes_its_own_way(clone):
    atms = abc("A>x C>x +C")
    other = play(clone(atms), "B>x A>! on")
    assert (atms.label("x"), other.label("x")) == (sets("A"), sets("B C"))


def test_any_hashable_is_a_name():
    names = [None, 0, "FALSE", ("a", 1), frozenset()]
    atms = build(ATMS(), names, [(names, 2.5)])
    assert atms.label(2.5) == {frozenset(names)}
    assert atms.label("unheard of") == atms.nogoods() == set()
    assert pickle.loads(pickle.dumps(FALSE)) is FALSE


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("add_justification", ("AB", "x"), "antecedents must be a list or a set, not 'AB'"),
        ("add_justification", (["A"], []), "a name must be hashable"),
        ("add_justification", ([FALSE], "x"), "FALSE cannot be one of the antecedents"),
        ("add_justifications", ([(["A"], "x"), ("x",)],), "justification 2: expected antecedents"),
        ("add_assumption", (FALSE,), "FALSE cannot be one of the assumptions"),
        ("add_topic", ("t", ["D"]), "unknown assumption 'D'"),
        ("holds", ("x", 3), "an environment must be a list or a set"),
    ],
)
def test_bad_input_changes_nothing(method, arguments, message):
    atms = abc()
    with pytest.raises(InputError, match=message):
        getattr(atms, method)(*arguments)
    assert atms.label("x") == set()


def test_limits_are_checked():
    with pytest.raises(InputError, match="time_limit must be a number"):
        ATMS(time_limit=-1)
