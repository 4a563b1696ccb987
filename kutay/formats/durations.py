"""Durations as people read them."""


def duration(seconds: float) -> str:
    minutes = round(abs(seconds) / 60)
    sign = "−" if seconds <= -0.5 else ""
    if minutes >= 60:
        return f"{sign}{minutes // 60} h {minutes % 60:02} min"
    return f"{sign}{minutes} min" if abs(seconds) >= 59.5 or abs(seconds) < 0.5 else f"{sign}{abs(seconds):.0f} s"
