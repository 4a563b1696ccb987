"""Measurements of the solvers beside their rivals. `make bench` runs them."""
