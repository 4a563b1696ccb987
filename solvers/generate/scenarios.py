"""Ships with the counts of the four scenarios of Eldemir and Taner (2025), whose stowages were not published."""

from random import Random

from solvers.errors import choice
from solvers.generate.cargo import GeneratedCall, Manifest
from solvers.generate.workloads import Workload, workload_call

# Bays, rows, and the whole ship's containers.
SCENARIOS = {
    1: (25, 12, Workload(25, 15, 30, 407)),
    2: (34, 13, Workload(3352, 2920, 496, 562)),
    3: (34, 15, Workload(2972, 4107, 695, 659)),
    4: (44, 20, Workload(10_277, 9806, 2110, 1531)),
}


def scenario_call(scenario: int, seed: int = 0) -> GeneratedCall:
    """A made-up ship with the counts of that scenario of Eldemir and Taner."""
    bays, width, totals = SCENARIOS[choice(scenario, "the scenario", tuple(SCENARIOS))]
    manifest = Manifest(seed)
    random = manifest.random
    # Bays hold less towards both ends of the ship.
    sizes = [min(1, 0.45 + 0.15 * min(index, bays - 1 - index)) * random.uniform(0.85, 1.15) for index in range(bays)]
    columns = [_deal(total, [size * random.uniform(0.85, 1.15) for size in sizes], random) for total in totals]
    workloads = {position: Workload(*counts) for position, counts in enumerate(zip(*columns, strict=True), 1)}
    return workload_call(workloads, f"SCENARIO {scenario}", width, manifest)


def _deal(total: int, weights: list[float], random: Random) -> list[int]:
    counts = [int(total * weight / sum(weights)) for weight in weights]
    for index in random.choices(range(len(weights)), weights, k=total - sum(counts)):
        counts[index] += 1
    return counts
