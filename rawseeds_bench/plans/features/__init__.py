"""The numbers that describe a floor plan, and the graphs that they are taken from."""
