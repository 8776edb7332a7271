image: map.png
resolution: 0.05
origin: [531.75, -42.5, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
