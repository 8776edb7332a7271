format_version: 1
kind: archived
title: AMCL
algorithm: AMCL
authors:
- Schulz and Hanten, rawseeds_evaluation
dataset: Bicocca_2009-02-26a
problem: localization
sensors:
- laser
- odometry
scale_known: true
published_solution: amcl
