"""Bytes to values and back. Each family of formats is a folder, and its `__init__` is the only way in."""
