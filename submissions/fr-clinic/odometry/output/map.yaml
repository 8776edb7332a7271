image: map.png
resolution: 0.1
origin: [-28.2, -155.8, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
