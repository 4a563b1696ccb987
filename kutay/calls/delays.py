"""Why a crane stands still."""

REASONS = {
    "trucks": "Waiting for trucks",
    "lashing": "Lashing or twistlocks",
    "breakdown": "Crane breakdown",
    "ship": "The ship or her crew",
    "cargo": "Damaged or stuck box",
    "weather": "Weather",
    "other": "Other",
}
MOST_MINUTES = 24 * 60
