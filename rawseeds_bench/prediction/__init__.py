"""Train, validate and apply the models that predict SLAM error."""
