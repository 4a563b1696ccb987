"""Durations as people read them."""


def duration(seconds: float) -> str:
    minutes = (round(abs(seconds)) + 30) // 60
    sign = "−" if seconds <= -0.5 else ""
    if minutes >= 60:
        return f"{sign}{minutes // 60} h {minutes % 60:02} min"
    return f"{sign}{minutes} min" if abs(seconds) >= 59.5 or abs(seconds) < 0.5 else f"{sign}{abs(seconds):.0f} s"


def later_or_sooner(change_s: float) -> str:
    """How a finish has moved. Half a minute does not show on the clock."""
    return "as before" if abs(change_s) < 30 else f"{duration(abs(change_s))} {'later' if change_s > 0 else 'sooner'}"
