"""Sets of runs on one call: methods compared, and the number of cranes."""
