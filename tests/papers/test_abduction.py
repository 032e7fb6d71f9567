from nogood import HornProblem
from nogood.papers import abduction
from nogood.papers.abduction_landscape import landscapes


def test_an_answer_is_ranked_among_the_minimal_explanations():
    costs = {"a": 1, "b": 2, "c": 3, "d": 4, "idle": 0}
    problem = HornProblem([("g", [name]) for name in "abcd"], costs, ["g"])
    assert [abduction._is_among_best(problem, cost, 3) for cost in (3, 4)] == [True, False]


def test_a_landscape_has_a_picture_for_each_lift():
    captions = [plot.caption for plot in landscapes(2, fixings=4)]
    assert sum(caption.endswith("lift") for caption in captions) == 4
    assert captions[0].endswith("slide")
