"""The shift: the tally of lifts as they are made, the COARRI, and the timings that come of them."""
