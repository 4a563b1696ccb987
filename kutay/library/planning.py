"""`kutay.plan` and `kutay.check`"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import UTC
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

from kutay.formats.any_file import read_list
from kutay.formats.load_list import read_load_list
from kutay.library.calls import File, VesselCall
from kutay.library.files import CallFiles, read_file
from kutay.library.options import changed, limits_of, require_same_settings, served_by, swap_rules_in, take
from kutay.runtime.compiling import compile_all
from solvers.check import Violation, check_plan
from solvers.cranes.published import Tuning
from solvers.engine.search import Search
from solvers.errors import InputError, choice, number, some_of, whole, within
from solvers.loading.wishes import Loading
from solvers.model.plan import Plan
from solvers.model.settings import FOR_GOOD_S, MOST_CRANES, Crane, Outage, Settings
from solvers.model.swaps import SwapRules
from solvers.planning.labour.search import SailBy
from solvers.planning.methods import can_restack
from solvers.planning.planner import METHODS
from solvers.planning.revising.cutting import with_cut
from solvers.planning.revising.revise import Changes
from solvers.planning.solve import Afresh, Request, Revision, solve
from solvers.planning.swapping import with_swaps
from solvers.shift.catching_up import caught_up
from solvers.shift.problems import IN_DOUBT
from solvers.shift.state import CallState, Records
from solvers.ship.bayplan import BayPlan
from solvers.ship.call import Call


def plan(
    call: VesselCall,
    *,
    cranes: int | None = None,
    rules: str | None = None,
    method: str = "best",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    single_cycle: bool = False,
    crane_off: Iterable[tuple[int, float, float]] = (),
    keep: Plan | None = None,
    until: float | None = None,
    swaps: bool = False,
    load_list: File | None = None,
    landside: File | dict[str, Any] | None = None,
    trucks: int | None = None,
    loading: Loading | None = None,
    settings: Settings | None = None,
    tuning: Tuning | None = None,
    watch: Callable[[Search], bool] | None = None,
    done: File | None = None,
    sail_by: float | None = None,
    **by_name: Any,
) -> Plan:
    """Plans a call, and returns a plan that the checker has replayed. The arguments are the flags of `kutay plan`.

    Left out, there are four `cranes`, the basic `rules` and 5 `seconds` of search. With `iterations` and no `seconds`,
    a `seed` always gives the same plan, whatever the `threads` (one for each core).

    Each of `crane_off` is a crane, from 1, and the seconds from and to which it stands still. `keep` and `until` keep
    that plan's moves that start before that second, and plan the rest. Any other setting or parameter goes by its name,
    as in `timing="fixed"`, and changes the defaults, or the `settings` and `tuning` that are given.

    `done` is a COARRI. With it, the past of the plan to `keep` is what that reports, and the rest starts at `until`.

    `landside` is a file, or what its JSON holds. With it, every box also gets its truck, yard crane and slot. `trucks`
    stands in place of its count. `sail_by` then asks for the least `labour_cost` with `sail_s` at most that. The
    cranes, trucks and RTGs are the most that may be ordered. If she cannot make it, the plan is the quickest found.

    `loading` stands for `swaps` and `load_list` where boxes are also to be locked or held back. `watch` is called as
    the search goes on, and ends it by returning True.

    The first call on a machine compiles the solvers, which does not count against `seconds`. Raises InputError.
    """
    _require(call, VesselCall, "the call", "kutay.read_call")
    choice(method, "method", METHODS)
    if (keep is None) != (until is None):
        raise InputError("keep and until go together: the plan to go on from, and the second until which it stands")
    if done and keep is None:
        raise InputError("done needs keep and until: the plan that was worked to, and the second from which to go on")
    if keep is not None:
        _require(keep, Plan, "keep", "kutay.plan")
    values = by_name | ({"dual_cycling": "off"} if single_cycle else {})
    usual = settings or (keep.settings if keep else Settings())
    count = len(usual.cranes) if cranes is None else whole(cranes, "cranes", 1, MOST_CRANES)
    chosen = changed(usual, count, rules, values)
    chosen = served_by(chosen, landside, trucks, set(by_name))
    tuning = replace(tuning or Tuning(), **take(Tuning, values))
    swap_rules = swap_rules_in(values, keep)
    _require_none_left(values)
    if keep:
        require_same_settings(chosen, keep)
    if tuning.restack and (keep or not can_restack(method, bool(call.files.yard_list), swaps)):
        raise InputError("restack needs the method qcdc-dr-ga and a yard list, with no swaps and no plan to keep")
    wanted_by = None if sail_by is None else SailBy(number(sail_by, "sail_by", 0, FOR_GOOD_S))
    if wanted_by and not chosen.landside:
        raise InputError("sail_by needs landside, which has the shifts and their prices")
    limits = limits_of(seconds, iterations, seed, threads)
    Search(**limits)  # refuses bad limits before anything is compiled
    ship = call.files.departure or call.files.arrival
    listed = read_file(Path(load_list), lambda data: read_load_list(data).for_ship(ship)) if load_list else None
    if loading is None and (swaps or listed):
        loading = Loading(swap_rules, swaps, listed)
    outages = tuple(map(_outage, crane_off))
    wanted: Afresh | Revision = Afresh(replace(chosen, outages=(*chosen.outages, *outages)), method, tuning)
    if keep:
        wanted = Revision(keep, Changes(number(until or 0, "until"), outages))
    stowage = with_swaps(call.stowage, keep.swaps) if keep and keep.swaps else call.stowage
    stowage = with_cut(stowage, keep.cut) if keep and keep.cut else stowage
    if done and isinstance(wanted, Revision):
        base = _after_coarri(wanted.base, call, stowage, Path(done), wanted.changes.until_s)
        wanted = Revision(base, wanted.changes, is_untimed=True)
    yard_list = call.files.yard_list
    compile_all()
    made = solve(Request(stowage, wanted, yard_list, loading, Search(**limits, watch=watch), wanted_by)).plan
    return replace(made, warnings=(*made.warnings, *listed.warnings)) if listed else made


def _after_coarri(base: Plan, call: VesselCall, stowage: Call, coarri: Path, until_s: float) -> Plan:
    """A plan's clock has no date, so the reported moves keep the times that it gave them, up to `until_s`."""
    listed = read_file(coarri, partial(read_list, kind="COARRI"))
    with within(str(coarri)):
        listed = listed.for_call(call.files.arrival, BayPlan(tuple(stowage.departure.values())))
        reported = listed.after(None).done(UTC, stowage.arrival)
        state = CallState(stowage, Records(tuple(each._replace(at_s=None) for each in reported)))
        if astray := [each.container for each in state.problems if each.problem != IN_DOUBT and each.kind == "load"]:
            raise InputError(f"loaded where the departure plan does not have them: {some_of(astray)}")
    return replace(caught_up(base, state, 0, until_s), swaps=base.swaps, cut=base.cut)


def check(plan: Plan, call: VesselCall) -> list[Violation]:
    """Replays a plan against a call. Returns the rules that it breaks, each with `rule`, `text` and `move`."""
    _require(plan, Plan, "the plan", "kutay.plan, or kutay.Plan.from_json for a file's JSON")
    _require(call, VesselCall, "the call", "kutay.read_call")
    return check_files(plan, call.files, call.stowage.port)


def check_files(plan: Plan, files: CallFiles, port: str | None) -> list[Violation]:
    """As `check`, against files that need not make a call with the plan's vessel."""
    return check_plan(plan, files.arrival, files.departure, port, files.vessel, files.yard_list)


def _require(value: object, kind: type, what: str, source: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{what} must come from {source}, but is a {type(value).__name__}")


def _require_none_left(values: dict[str, Any]) -> None:
    for name in values:
        known = [each for kind in (Settings, Crane, Tuning, SwapRules) for each in vars(kind())]
        hint = next((f"did you mean {each}?" for each in get_close_matches(name, known)), "`kutay settings` lists them")
        raise InputError(f"there is no setting or parameter {name}; {hint}")


def _outage(stop: Any) -> Outage:
    if not (isinstance(stop, tuple | list) and len(stop) == 3):
        raise InputError("crane_off must list a crane and two seconds for each stop, as in [(2, 3600, 10800)]")
    return Outage(*stop)
