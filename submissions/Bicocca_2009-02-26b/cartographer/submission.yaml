format_version: 1
kind: archived
title: Cartographer
algorithm: Cartographer
authors:
- Schulz and Hanten, rawseeds_evaluation
dataset: Bicocca_2009-02-26b
problem: laser
sensors:
- laser
- odometry
scale_known: true
published_solution: cartographer
