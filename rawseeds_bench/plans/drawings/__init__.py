"""From an architect's drawing, as pixels, to walls, doors and floor."""
