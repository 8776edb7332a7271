format_version: 1
kind: archived
title: TSD SLAM
algorithm: tsd-slam
authors:
- amndan/carmen_publisher
dataset: intel
problem: laser
sensors:
- laser
- odometry
scale_known: true
published_solution: tsd-slam
