"""One bay, sequenced by each method asked for, before any cranes are chosen."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from kutay.calls.models import Call
from kutay.jobs.execution import Monitor
from kutay.reports.rows import KIND_NAMES
from kutay.studies.models import Trial
from kutay.web.charts import generations_chart
from solvers.cranes.published import Tuning
from solvers.engine.search import Search
from solvers.model.plan import Generation, Move, by_lift
from solvers.model.settings import Settings
from solvers.planning.one_bay import sequence_bay

FORMAT = 1
METHOD_NAMES = {"best": "Best", "grasp": "GRASP", "qcdc-dr-ga": "QCDC-DR-GA", "zhang-kim": "Zhang and Kim"}


def sequence_one_bay(options: dict[str, Any], monitor: Monitor) -> dict[str, Any]:
    stowage = Call.objects.get(pk=options["call"]).stowage()
    settings, tuning = Settings.from_json(options["settings"]), Tuning.from_json(options["tuning"])
    search = Search(options["seconds"], watch=monitor.watch)
    found = sequence_bay(stowage, settings, options["position"], options["method"], search, tuning)
    return {
        "moves": [move.to_json() for move in found.moves],
        "lower_bound_s": found.lower_bound_s,
        "curve": [list(each) for each in found.curve],
        "search_s": round(search.spent_s, 3),
    }


class Sequenced(NamedTuple):
    method: str
    name: str
    seconds: float
    lifts: int
    dual_cycles: int
    search_s: float


def show_bay(trials: Sequence[Trial], query: Any) -> dict[str, Any]:
    lifts_of = {trial.options["method"]: by_lift(map(Move.from_json, trial.answer["moves"])) for trial in trials}
    rows = [_sequenced(trial, lifts_of[trial.options["method"]]) for trial in trials]
    quickest = min(rows, key=lambda row: row.seconds)
    shown = next((row for row in rows if row.method == query.get("method")), quickest)
    curves = {str(trial): [Generation(*each) for each in trial.answer["curve"]] for trial in trials}
    return {
        "bay": trials[0].options["bay"],
        "lower_bound_s": trials[0].answer["lower_bound_s"],
        "sequences": rows,
        "quickest": quickest,
        "shown": shown,
        "lifts": [(KIND_NAMES[lift[0].kind], lift) for lift in lifts_of[shown.method]],
        "chart": generations_chart({"Fitness": curves[shown.name]}, "Generation, seed or round"),
    }


def _sequenced(trial: Trial, lifts: Sequence[tuple[Move, ...]]) -> Sequenced:
    kinds = [lift[0].kind for lift in lifts]
    return Sequenced(
        method=trial.options["method"],
        name=str(trial),
        seconds=max((lift[0].end_s for lift in lifts), default=0),
        lifts=sum(bool(lift[0].container) for lift in lifts),
        dual_cycles=sum(pair == ("load", "discharge") for pair in pairwise(kinds)),
        search_s=trial.answer["search_s"],
    )
