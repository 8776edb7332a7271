"""The scan matching that the baselines share."""
