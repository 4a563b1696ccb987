"""Ships of any size as carriers stow them: by hatch, with 20, 40 and 45 ft boxes and a few restows."""

from collections.abc import Iterator
from typing import NamedTuple

from solvers.errors import number, whole
from solvers.generate.cargo import (
    FIRST_DECK_TIER,
    LAST_PORT,
    NEXT_PORTS,
    PORT,
    GeneratedCall,
    Manifest,
    covers_over,
    numbered_section,
)
from solvers.ship.bayplan import Container
from solvers.ship.cell import TIER_STEP, Cell, athwart, rows_abreast
from solvers.ship.vessel import Cover, Vessel

SMALLEST_TEU, LARGEST_TEU = 100, 100_000


class Hull(NamedTuple):
    sections: int
    rows: int
    hold_tiers: int
    deck_tiers: int


def hull_for(teu: int) -> Hull:
    """Proportions of real ships; past the largest afloat, only the length grows."""
    scale = min(teu, 24_000) / 24_000
    rows = round(24 * scale**0.31)
    hold_tiers = round(12 * scale**0.31)
    deck_tiers = round(9 * scale**0.25)
    return Hull(max(2, round(teu / (2 * 0.87 * rows * (hold_tiers + deck_tiers)))), rows, hold_tiers, deck_tiers)


def realistic_call(
    teu: int, exchange: float = 0.5, restow_share: float = 0.02, seed: int = 0, name: str | None = None
) -> GeneratedCall:
    """`exchange` is the share of the ship worked at this port; `restow_share` is restows per import."""
    hull = hull_for(whole(teu, "the size in TEU", SMALLEST_TEU, LARGEST_TEU))
    number(exchange, "the share exchanged", 0, 1)
    number(restow_share, "the share of restows", 0, 0.5)
    manifest = Manifest(seed)
    sections, covers = [], []
    for index in range(hull.sections):
        abaft_deckhouse = hull.sections >= 6 and index >= 0.75 * hull.sections
        sections.append(section := numbered_section(index, index + 1 + abaft_deckhouse))
        each_side = max(2, hull.rows // 2 - max(0, 2 - index))  # the bow is narrower
        deck_rows = rows_abreast(each_side, centre_row=hull.rows % 2 == 1)
        for cover in covers_over(section, deck_rows, deck_rows[1:-1]):
            covers.append(cover)
            _stow_hatch(manifest, hull, cover, each_side, exchange)
    _overstow(manifest, restow_share)
    return manifest.call(Vessel(tuple(sections), tuple(covers), name or f"KUTAY {teu}"))


def _stow_hatch(manifest: Manifest, hull: Hull, cover: Cover, each_side: int, exchange: float) -> None:
    random = manifest.random
    works_hold = random.random() < exchange**1.4
    works_deck = works_hold or random.random() < exchange / 2
    for on_deck, worked in ((False, works_hold), (True, works_deck)):
        onward = random.choice(NEXT_PORTS) if not on_deck else NEXT_PORTS[0]
        if worked:
            manifest.arrival += _block(manifest, hull, cover, each_side, on_deck, LAST_PORT, PORT)
            manifest.departure += _block(manifest, hull, cover, each_side, on_deck, PORT, onward)
        else:
            staying = list(_block(manifest, hull, cover, each_side, on_deck, LAST_PORT, onward))
            manifest.arrival += staying
            manifest.departure += staying


def _block(
    manifest: Manifest, hull: Hull, cover: Cover, each_side: int, on_deck: bool, pol: str, pod: str
) -> Iterator[Container]:
    random = manifest.random
    (fore, aft) = cover.bays
    tiers = hull.deck_tiers if on_deck else hull.hold_tiers
    filled = tiers - random.choice((0, 0, 1, 2) if on_deck else (0, 0, 0, 1))
    twenties = random.choice((0, 0, 0, 2, tiers // 2, tiers))
    for row in cover.deck_rows if on_deck else cover.hold_rows:
        bilge = 0 if on_deck else max(0, abs(athwart(row)) - each_side + 3)
        for level in range(min(bilge, tiers - 1), filled - (on_deck and random.random() < 0.3)):
            tier = TIER_STEP * level + (FIRST_DECK_TIER if on_deck else TIER_STEP)
            if level < twenties:
                yield from (manifest.box(Cell(bay, row, tier), "22G1", pol, pod) for bay in (fore, aft))
            else:
                long = on_deck and level >= 2 and random.random() < 0.1
                size_type = "L5G1" if long else random.choice(("45G1", "45G1", "42G1"))
                yield manifest.box(Cell(fore + 1, row, tier), size_type, pol, pod)


def _overstow(manifest: Manifest, share: float) -> None:
    """Turn some imports on deck into boxes for a later port, which take an export's cell, mostly in their own bay."""
    random = manifest.random
    imports = [index for index, box in enumerate(manifest.arrival) if box.pod == PORT]
    on_deck = [index for index in imports if manifest.arrival[index].cell.on_deck]
    exports: dict[tuple[int, str | None], list[int]] = {}
    for index, box in enumerate(manifest.departure):
        if box.pol == PORT and box.cell.on_deck:
            exports.setdefault((box.cell.bay, box.type), []).append(index)
    for index in random.sample(on_deck, min(len(on_deck), round(share * len(imports)))):
        box = manifest.arrival[index]
        bay = box.cell.bay + (0 if random.random() < 0.85 else 4 * random.randint(-3, 3))
        if places := exports.get((bay, box.type)):
            place = places.pop(random.randrange(len(places)))
            manifest.arrival[index] = box = box._replace(pod=manifest.departure[place].pod)
            manifest.departure[place] = box._replace(cell=manifest.departure[place].cell)
