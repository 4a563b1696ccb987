import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.rivals import broken_split_rule, split_by_cp_sat
from solvers.cranes.aco import SETTLED_ROUNDS
from solvers.cranes.instance import answer_to_json, problem_from_json
from solvers.cranes.methods import SPLIT_METHODS, solve_split
from solvers.cranes.one_way import OneWay
from solvers.cranes.problem import makespan
from solvers.cranes.published import PRESETS, Tuning
from solvers.engine.search import Search
from solvers.errors import InputError

# Minutes of work in each bay of the 25-bay example of Eldemir and Taner (2025).
MINUTES = [14, 31, 138, 11, 11, 64, 108, 14, 13, 24, 272, 10, 5, 5, 22, 7, 117, 146, 325, 22, 5, 42, 15, 0, 15]
PAPER = {
    "travel": 1,
    "safety_bays": 1,
    "cranes": [{"start_bay": 1, "ready": 0}, {"start_bay": 25, "ready": 0}],
    "tasks": [{"bay": bay, "time": time} for bay, time in enumerate(MINUTES, 1) if time],
    "precedence": [],
}


def answer(data, method, rounds=3, seed=0, **tuning):
    problem = problem_from_json(data)
    return answer_to_json(problem, solve_split(problem, method, Search(None, seed, rounds), Tuning(**tuning)))


@st.composite
def instances(draw, most_tasks=12, same_bay=False, late=True):
    safety_bays, count = draw(st.integers(0, 2)), draw(st.integers(1, 4))
    tasks = draw(st.lists(st.tuples(st.integers(1, 8), st.integers(0, 40)), min_size=1, max_size=most_tasks))
    order = draw(st.permutations(range(len(tasks))))
    pairs = draw(st.lists(st.lists(st.integers(0, len(tasks) - 1), min_size=2, max_size=2).map(sorted), max_size=10))
    pairs = [(order[i], order[j]) for i, j in pairs if i < j]
    ready = st.sampled_from([0, 0, 25] if late else [0])
    return {
        "travel": draw(st.integers(0, 3)),
        "safety_bays": safety_bays,
        "cranes": [{"start_bay": 1 + index * (safety_bays + 1), "ready": draw(ready)} for index in range(count)],
        "tasks": [{"bay": bay, "time": time} for bay, time in tasks],
        "precedence": [[i + 1, j + 1] for i, j in pairs if not same_bay or tasks[i][0] == tasks[j][0]],
    }


def test_classical_gives_the_papers_733_minutes_and_best_one_less():
    assert answer(PAPER, "classical")["makespan"] == 733
    assert answer(PAPER, "best", rounds=30)["makespan"] == 732


@pytest.mark.full_rounds
@settings(max_examples=150)
@given(instances() | instances(same_bay=True), st.sampled_from(SPLIT_METHODS))
def test_every_method_keeps_every_rule(data, method):
    assert broken_split_rule(data, answer(data, method, rounds=1)) is None


@pytest.mark.full_rounds
@settings(max_examples=40)
@given(instances(6, late=False) | instances(6, same_bay=True, late=False))
def test_on_small_problems_best_is_optimal_and_its_bound_true(data):
    found, (optimum, proven) = answer(data, "best", rounds=12), split_by_cp_sat(data, 60)
    assert proven
    assert found["lower_bound"] <= optimum == found["makespan"]


@settings(max_examples=40)
@given(instances(6))
def test_the_bound_holds_when_cranes_are_late(data):
    assert answer(data, "classical")["lower_bound"] <= split_by_cp_sat(data, 60)[0]


@settings(max_examples=60)
@given(instances(same_bay=True), st.sampled_from([1, -1]))
def test_the_one_way_grid_times_a_schedule_as_the_general_code_does(data, direction):
    chain = OneWay(problem_from_json(data), direction)
    chain.run(5, 1, 1.0, 200, seed=1)
    assert chain.makespan == makespan(chain.pieces)


def test_the_replay_of_a_split_can_fail():
    sound = answer(PAPER, "classical")
    crowded = {**sound, "schedule": [{**item, "start": 30} for item in sound["schedule"]]}
    assert "in each other's way" in broken_split_rule(PAPER, crowded)


@pytest.mark.parametrize("preset", PRESETS)
def test_the_ga_nears_the_best_known_with_every_preset(preset):
    assert answer(PAPER, "ga", rounds=150, preset=preset)["makespan"] <= 760


def test_the_ga_records_best_and_mean_for_each_replication():
    search = Search(None, 0, 10)
    solve_split(problem_from_json(PAPER), "ga", search, Tuning(replications=3))
    for replication in (1, 2, 3):
        curve = [sample for sample in search.history if sample.replication == replication]
        assert len(curve) == 11
        assert np.all(np.diff([sample.best for sample in curve]) <= 0)
        assert all(sample.mean >= sample.best for sample in curve)


def test_selection_alone_improves_the_population():
    search = Search(None, 0, 15)
    tuning = Tuning(replications=1, elite_percent=0, crossover_percent=0, mutation_percent=0)
    solve_split(problem_from_json(PAPER), "ga", search, tuning)
    assert search.history[-1].mean < 0.9 * search.history[0].mean


@pytest.mark.parametrize(("times", "starts"), [((10, 11), [11, 0]), ((11, 10), [0, 11])])
def test_where_two_cranes_would_meet_the_classical_split_lets_the_busier_go_first(times, starts):
    tasks = [{"bay": bay, "time": time} for bay, time in enumerate(times, 1)]
    problem = {"travel": 0, "safety_bays": 1, "cranes": [{"start_bay": 1}, {"start_bay": 3}], "tasks": tasks}
    assert [each["start"] for each in answer(problem, "classical")["schedule"]] == starts


def test_the_colony_learns():
    learning, blind = (Search(None, 0, 40) for _ in range(2))
    solve_split(problem_from_json(PAPER), "aco", learning, Tuning(nearness=0))
    solve_split(problem_from_json(PAPER), "aco", blind, Tuning(nearness=0, deposit=0, evaporation=0))
    assert learning.history[-1].mean < 0.85 * blind.history[-1].mean


def test_a_colony_that_has_settled_starts_afresh_and_keeps_its_best():
    search = Search(None, 0, 150)
    solve_split(problem_from_json(PAPER), "aco", search, Tuning(nearness=0, replications=1))
    means = [sample.mean for sample in search.history]
    assert max(means[SETTLED_ROUNDS:]) > 1.15 * means[SETTLED_ROUNDS - 1]
    bests = [sample.best for sample in search.history]
    assert bests == sorted(bests, reverse=True)


@pytest.mark.parametrize("method", SPLIT_METHODS)
def test_no_tasks_take_no_time(method):
    assert answer({**PAPER, "tasks": []}, method) == {"makespan": 0, "lower_bound": 0, "schedule": []}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cranes": []}, "there is no crane"),
        ({"cranes": PAPER["cranes"][::-1]}, "cranes cannot cross"),
        ({"tasks": [{"bay": 1, "time": -3}]}, "task 1: time must be between"),
        ({"precedence": [[1, 99]]}, "precedence 1: a task must be between 1 and 24"),
        ({"precedence": [[1, 2], [2, 1]]}, "go round in a circle"),
        ({"precedence": [[3, 3]]}, "go round in a circle"),
        ({"tasks": PAPER["tasks"] * 50}, "the limit is 1,000"),
    ],
)
def test_a_bad_problem_names_its_fault(change, words):
    with pytest.raises(InputError, match=words):
        problem_from_json(PAPER | change)
