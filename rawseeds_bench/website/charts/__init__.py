"""Inline SVG plots. Their colours are CSS classes, so that one drawing serves both themes."""
