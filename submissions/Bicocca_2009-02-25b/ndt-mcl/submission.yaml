format_version: 1
kind: archived
title: NDT-MCL
algorithm: NDT-MCL
authors:
- Schulz and Hanten, rawseeds_evaluation
dataset: Bicocca_2009-02-25b
problem: localization
sensors:
- laser
- odometry
scale_known: true
published_solution: ndt-mcl
