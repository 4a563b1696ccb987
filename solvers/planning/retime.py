"""Passes a delay on: moves keep their cranes and their order, and start later where they must."""

from solvers.plan import Move
from solvers.settings import Settings
from solvers.ship.vessel import Vessel


class Retimer:
    """Takes the moves in the order of their planned starts."""

    def __init__(self, vessel: Vessel, settings: Settings) -> None:
        self._vessel, self._settings = vessel, settings
        # Only what runs late can hold anything up, so only that is kept.
        self._left_s: dict[tuple[int, int], float] = {}  # by crane and position
        self._landed: dict[str | None, tuple[float, int]] = {}

    def earliest_s(self, move: Move) -> float:
        settings, position, start_s = self._settings, move.position(self._vessel), move.start_s
        for (crane, at), left_s in self._left_s.items():
            gap = position - at + (settings.safety_bays + 1) * (crane - move.crane)
            gap = abs(gap) if crane == move.crane else gap if crane > move.crane else -gap
            if gap > 0 or crane == move.crane:
                start_s = max(start_s, left_s + gap * settings.travel_s)
        if move.kind == "load" and move.container in self._landed:
            landed_s, at = self._landed[move.container]
            start_s = max(start_s, landed_s + settings.transfer_s * (at != position))
        return start_s

    def book(self, move: Move, start_s: float) -> Move:
        if start_s <= move.start_s + 1e-6:
            return move
        start_s, position = round(start_s, 1), move.position(self._vessel)
        late = move._replace(start_s=start_s, end_s=round(start_s + move.end_s - move.start_s, 1))
        self._left_s[move.crane, position] = late.end_s
        if move.kind == "discharge":
            self._landed[move.container] = late.end_s, position
        return late
