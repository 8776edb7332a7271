"""The parts of the `pose-graph` baseline."""
