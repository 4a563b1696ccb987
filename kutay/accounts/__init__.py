"""Logging in, API tokens, and Django's admin."""
