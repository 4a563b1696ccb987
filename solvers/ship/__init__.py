"""The ship: cells, containers, covers, and the work that a call asks for."""
