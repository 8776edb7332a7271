"""Entries that `run` makes."""
