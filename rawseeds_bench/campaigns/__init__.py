"""Many simulated runs, and the errors measured on them."""
