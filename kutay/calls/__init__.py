"""Vessels, calls and bay plans."""
