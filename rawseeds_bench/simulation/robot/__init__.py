"""The simulated robot: its settings, its motion and its sensors."""
