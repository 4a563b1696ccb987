"""The order of moves within one section."""
