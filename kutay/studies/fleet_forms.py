"""The forms of the fleet studies. From a call, they start with its volumes and its terminal's values."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from statistics import mean
from typing import Any, cast

from django import forms

from kutay.calls.models import Call
from kutay.clock_fields import LocalTimeField
from kutay.runs.models import Run
from kutay.terminals.forms import value_fields
from solvers.errors import InputError
from solvers.fleet.front import Fleet
from solvers.fleet.problem import VOLUMES, FleetProblem
from solvers.fleet.values import LIMITS, PRICES, RATES, STRATEGIES, TASK_TIMES, Value
from solvers.planning.planner import least_makespan_s
from solvers.settings import MOST_CRANES, Crane
from solvers.simulation import schedule
from solvers.simulation.cycling import COUNTS, Cycling

FORMAT = 1
LEAD_BAYS = 3
NSGA2_SIZES = ("population", "generations", "upper_population", "upper_generations")
MOST_LEAD_SHARE = 0.15  # of what could be double cycled, as in the paper's call
REPLICATIONS_PER_TRIAL = 25
MOST_SWEPT, MOST_SIMULATED_LOADS = 40, 60_000_000


def call_values(call: Call) -> dict[str, float]:
    terminal = call.vessel.terminal
    stowage = call.stowage()
    imports = [stowage.arrival[name].cell for name in stowage.work.imports]
    imports_teu = sum(len(cell.halves) for cell in imports)
    exports_teu = sum(len(stowage.departure[name].cell.halves) for name in stowage.work.exports)
    bays = len({stowage.vessel.position_of[cell.bay] for cell in imports})
    # On a ship with few bays of imports, three bays would leave nothing to double cycle.
    lead_teu = round(min(imports_teu * LEAD_BAYS / max(bays, 1), MOST_LEAD_SHARE * min(imports_teu, exports_teu)))
    values: dict[str, float] = {**terminal.fleet_values, **{name: getattr(terminal, name) for name in PRICES}}
    values |= {"imports_teu": imports_teu, "exports_teu": exports_teu, "lead_teu": lead_teu}
    values |= {
        "import_loads": (imports_teu + 1) // 2,
        "export_loads": (exports_teu + 1) // 2,
        "lead_loads": lead_teu // 2,
    }
    blocks = terminal.yard_blocks()
    cranes = terminal.cranes.count()
    owned = {
        "quay": cranes,
        "yard": sum(block.yard_cranes for block in blocks),
        "truck": cranes * terminal.trucks_per_crane,
    }
    for phase, (unit, count) in ((phase, item) for phase in "acb" for item in owned.items() if item[1]):
        values[f"{phase}_{unit}_most"] = max(1, count // (2 if phase == "c" and unit != "truck" else 1))
    for trip in ("s1", "s2", "s3", "s4") if blocks else ():
        usual, spread = (values.get(f"{trip}_{part}", TASK_TIMES[f"{trip}_{part}"].default) for part in ("min", "sd"))
        values[f"{trip}_min"] = drive = round(mean(block.distance_m for block in blocks) / terminal.truck_m_per_min, 2)
        values[f"{trip}_sd"] = round(spread * drive / max(usual, 0.01), 2)
    return values


def floor_s(call: Call, cranes: int = MOST_CRANES) -> float:
    """The least that the call takes with so many of the terminal's quickest cranes, which must keep apart."""
    terminal = call.vessel.terminal
    own = [crane.for_solver() for crane in terminal.cranes.all()] or [Crane()]
    speeds = (max(each) for each in zip(*(crane.speeds for crane in own), strict=True))
    quickest = replace(Crane("", *speeds), twin_max_kg=max(crane.twin_max_kg or 0 for crane in own))
    return least_makespan_s(call.stowage(), terminal.settings([quickest] * cranes, berthing_side=call.berthing_side))


def cranes_with_room(call: Call) -> int:
    """More than these would mostly wait for each other."""
    least_s = floor_s(call)
    return max(1, round(floor_s(call, 1) / least_s)) if least_s else 1


class ValuesForm(forms.Form):
    """Its own fields come first; then `groups`, of which all but the first are folded away."""

    title: str
    groups: Mapping[str, Mapping[str, Value]]

    def __init__(self, *args: Any, call: Call | None) -> None:
        super().__init__(*args)
        self.currency, self._own = call.vessel.terminal.currency if call else "USD", list(self.fields)
        for values in self.groups.values():
            self.fields |= value_fields(values)
        self.call = call
        self.initial = call_values(call) if call else {}

    def sections(self) -> list[tuple[str, list[forms.BoundField], bool]]:
        names = [[*group, *(self._own if index == 0 else ())] for index, group in enumerate(self.groups.values())]
        return [
            (title, [self[n] for n in own], any(self[n].errors for n in own))
            for title, own in zip(self.groups, names, strict=True)
        ]

    def checked(self, read: Callable[[Any], Any], **more: Any) -> dict[str, Any]:
        """The problem as JSON. The solvers' messages start with a name, which places them at its field."""
        data = {**{name: self.cleaned_data[name] for group in self.groups.values() for name in group}, **more}
        try:
            read(data)
        except InputError as error:
            name, _, rest = str(error).partition(" ")
            raise forms.ValidationError({name: f"This {rest}."} if name in self.fields else str(error)) from None
        return data


def _size(label: str, most: int, usual: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=4, max_value=most, required=False, help_text=f"Empty: {usual}")


class FleetForm(ValuesForm):
    title = "Fleet sizing"
    groups = {"The call": VOLUMES, "Prices": PRICES, "Equipment": LIMITS, "Rates": RATES, "Task times": TASK_TIMES}
    rates = forms.ChoiceField(choices={"given": "As given", "derived": "Derived from the task times"})
    method = forms.ChoiceField(choices={"best": "The exact front", "nsga2": "Two-level NSGA-II"})
    population = _size("NSGA-II population", 1000, "100; the paper has 500.")
    generations = _size("NSGA-II generations", 10_000, "100; the paper has 1,000.")
    upper_population = _size("Population, second level", 1000, "as the first; the paper has 1,000.")
    upper_generations = _size("Generations, second level", 10_000, "as the first; the paper has 2,000.")
    uncertain = forms.BooleanField(label="The rates are uncertain", required=False)

    def __init__(self, *args: Any, call: Call | None) -> None:
        super().__init__(*args, call=call)
        room = cranes_with_room(call) if call else 0
        for phase in "acb" if call else ():
            name = f"{phase}_quay_most"
            most = max(1, room // 2) if phase == "c" else room
            self.initial[name] = min(most, self.initial.get(name, most))

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            problem = self.checked(FleetProblem.from_json, rates=data["rates"], uncertain=data["uncertain"])
            shared = {"format": FORMAT, "currency": self.currency, "method": data["method"]}
            shared["parameters"] = {name: data[name] for name in NSGA2_SIZES if data[name]}
            if self.call and all(data[name] == self.initial[name] for name in ("imports_teu", "exports_teu")):
                shared["floor_s"] = floor_s(self.call)
            self.cases = [{**shared, "name": name, "problem": {**problem, "strategy": name}} for name in STRATEGIES]
        return data


class OwnFleetForm(forms.Form):
    quay_cranes = forms.IntegerField(min_value=1, max_value=1000, initial=2)
    yard_cranes = forms.IntegerField(min_value=1, max_value=1000, initial=2)
    trucks = forms.IntegerField(min_value=1, max_value=10_000, initial=10)

    @property
    def fleet(self) -> Fleet:
        return Fleet(**self.cleaned_data)


class SimulationForm(ValuesForm):
    title = "Truck simulation"
    groups = {
        "The call": {n: v for n, v in COUNTS.items() if n != "trucks"},
        "Prices": PRICES,
        "Task times": TASK_TIMES,
    }
    fewest = forms.IntegerField(label="Trucks, from", min_value=1, max_value=500, initial=1)
    most = forms.IntegerField(label="Trucks, to", min_value=1, max_value=500, initial=10)
    times = forms.ChoiceField(choices={"random": "Random", "mean": "Mean"})

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            counts = range(data["fewest"], data["most"] + 1)
            loads = data["import_loads"] + data["export_loads"]
            if not 0 < len(counts) <= MOST_SWEPT:
                raise forms.ValidationError({"most": f"Sweep from 1 to {MOST_SWEPT} counts, upward."})
            if len(STRATEGIES) * len(counts) * loads * data["replications"] > MOST_SIMULATED_LOADS:
                raise forms.ValidationError(
                    {"replications": f"This is over the limit of {MOST_SIMULATED_LOADS:,} loads in all."}
                )
            problem = self.checked(Cycling.from_json, times=data["times"], strategy=STRATEGIES[0])
            self.cases = [
                {
                    "format": FORMAT,
                    "currency": self.currency,
                    "name": f"{name}, {count} trucks",
                    "problem": {**problem, "strategy": name, "trucks": count},
                }
                for name in STRATEGIES
                for count in counts
            ]
        return data


class HoldForm(forms.Form):
    sails = LocalTimeField(label="Work must end by", help_text="For the ship to sail on time.")
    trucks = forms.IntegerField(label="Trucks per crane", min_value=1, max_value=50)
    pooled = forms.BooleanField(label="The cranes share their trucks", required=False, initial=True)
    random_times = forms.BooleanField(label="Times are random", required=False, initial=True)
    hours_between_breakdowns = forms.FloatField(
        min_value=0.1, max_value=100_000, required=False, help_text="Per crane. Empty: none."
    )
    repair_min = forms.FloatField(label="Mean repair, min", min_value=1, max_value=1440, initial=30)
    replications = forms.IntegerField(min_value=1, max_value=1000, initial=100)

    def __init__(self, *args: Any, run: Run) -> None:
        super().__init__(*args)
        self._run = run
        self._terminal = run.call.vessel.terminal
        sails = run.clock(schedule.WITHIN * run.schedule.figures.sail_s)
        cast(LocalTimeField, self.fields["sails"]).use_zone(run.call.zone)
        self.initial = {"sails": sails, "trucks": self._terminal.trucks_per_crane}

    def clean(self) -> dict[str, Any]:
        data, run = self.cleaned_data, self._run
        if not self.errors:
            times = {name: self._terminal.fleet_values.get(name, value.default) for name, value in TASK_TIMES.items()}
            conditions = schedule.Conditions(
                data["trucks"] * (len(run.inputs.settings.cranes) if data["pooled"] else 1),
                data["pooled"],
                schedule.spreads_of(times) if data["random_times"] else (0, 0, 0),
                data["hours_between_breakdowns"],
                data["repair_min"],
            )
            options = {"format": FORMAT, "name": str(run), "run": run.pk, "conditions": asdict(conditions)}
            options["sails_s"] = run.offset_s(data["sails"])
            count = data["replications"]
            self.cases = [
                {**options, "first_seed": first, "replications": min(REPLICATIONS_PER_TRIAL, count - first)}
                for first in range(0, count, REPLICATIONS_PER_TRIAL)
            ]
        return data
