"""`submission.yaml`."""
