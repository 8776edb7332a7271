"""From a file to the floor that a robot can reach."""
