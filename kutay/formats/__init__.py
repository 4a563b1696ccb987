"""Readers and writers of the files that planners exchange. No Django here."""
