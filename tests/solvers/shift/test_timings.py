"""Timings that are fitted to the lifts of finished calls."""

from dataclasses import replace

import pytest

from solvers.shift.cycles import cycles_of
from solvers.shift.done import Done
from solvers.shift.simulated import worked
from solvers.shift.timings import propose
from tests.ships import generated_call, planned, settings_of

PRESENT = settings_of(2, rules="quay")
TRUE = replace(PRESENT, single_s=135, dual_s=200, cover_s=300, twin_extra_s=30)


def reported(seed, stop_every_s=0):
    plan = planned(generated_call(4500, 0.6, 0, seed), TRUE, rounds=1)
    return [
        Done(move.kind, move.container or move.cover, move.target or move.source, end_s, f"QC {move.crane}", True)
        for move, end_s in worked(plan, 1, seed, stop_every_s, 1200).ends_s.items()
    ]


def test_the_true_timings_are_found_with_the_stops_apart():
    calls = [cycles_of(reported(seed, stop_every_s=2 * 3600), {}) for seed in (1, 2, 3)]
    found = propose(calls, PRESENT)
    for name, within in (("single_s", 0.03), ("dual_s", 0.03), ("cover_s", 0.1), ("twin_extra_s", 0.3)):
        assert found.timings[name] == pytest.approx(getattr(TRUE, name), rel=within), name
    assert (found.left_out, found.folds) == ("call", 3)
    assert found.error < 0.02 < 0.1 < found.present_error
    assert found.stop_share == pytest.approx(1200 / 7200, rel=0.25)
    assert propose(calls, PRESENT, with_stops=True).timings["single_s"] > 1.1 * TRUE.single_s


def test_times_to_the_minute_with_no_crane_still_give_the_mean_cycle():
    moves = [done._replace(at_s=done.at_s // 60 * 60, crane="", is_tallied=False) for done in reported(1) if done.cell]
    found = propose([cycles_of(moves, {})], PRESENT)
    assert found.timings["single_s"] == pytest.approx(TRUE.single_s, rel=0.05)
    assert ("cover_s" in found.timings, found.lifts["cover_s"], found.left_out) == (False, 0, "bay")


def test_hours_in_which_a_crane_was_elsewhere_are_no_stop():
    moves = [done._replace(at_s=done.at_s + 20_000 * (done.at_s > 5000)) for done in reported(1)]
    assert propose([cycles_of(moves, {})], PRESENT).stop_share < 0.02


def test_a_few_lifts_propose_nothing():
    found = propose([cycles_of(reported(1)[:8], {})], PRESENT)
    assert (found.timings, found.error) == ({}, None)
