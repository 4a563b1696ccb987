"""Whole calls: sequences and a crane split joined into a checked plan."""
