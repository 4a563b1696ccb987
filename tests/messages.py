"""COPRAR and COARRI messages, spelled out."""


def message(kind, code, boxes, ship="TEST SHIP", voyage="001", carrier="KUT", function=9):
    """A box is its number, or its number and cell."""
    segments = [f"UNH+1+{kind}:D:95B:UN", f"BGM+{code}+1+{function}", f"TDT+20+{voyage}+1++{carrier}+++:103::{ship}"]
    for box in boxes:
        number, cell = (box, None) if isinstance(box, str) else box
        segments += [f"EQD+CN+{number}+42G1+++5", "MEA+AAE+T+KGM:4000", "MEA+AAE+G+KGM:21000"]
        segments += [f"LOC+147+{cell}::5", "DTM+203:202603020715:203"] if cell else []
    return "'\n".join([*segments, f"UNT+{len(segments) + 1}+1'\n"]).encode()


def coprar(discharges=(), loads=(), **heading):
    parts = ((118, discharges), (121, loads))
    return b"".join(message("COPRAR", code, boxes, **heading) for code, boxes in parts if boxes)


def coarri(moves, **heading):
    """Of a plan's moves. Shifts on board and covers go unreported, as they do."""
    discharges = [(move.container, move.source) for move in moves if move.kind == "discharge"]
    loads = [(move.container, move.target) for move in moves if move.kind == "load"]
    return message("COARRI", 119, discharges, **heading) + message("COARRI", 122, loads, **heading)
