"""Terminals: their cranes, timing and operating rules."""
