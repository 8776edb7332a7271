"""A trajectory and a truth in, scores out. Nothing here knows of submissions."""
