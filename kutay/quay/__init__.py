"""The berth chart, and planning all the ships of a period together."""
