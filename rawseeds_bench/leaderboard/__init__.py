"""Rank entries, and check a pull request."""
