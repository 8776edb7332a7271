image: map.png
resolution: 0.1
origin: [-29.9, -155.1, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
