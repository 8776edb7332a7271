"""Bringing the user's own files into the store."""
