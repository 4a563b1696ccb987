"""The `kutay` command."""
