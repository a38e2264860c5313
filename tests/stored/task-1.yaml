name: stored
grid: {resolution: 0.5, rows: ["..?...", "......"]}
robot: {speed: 0.5, radius: 0, moves: 4, allow_unknown: false, tolerance: 0.25, region_margin: 0}
start: dock
return_to_start: true
places: {dock: [0.25, 0.25, 1.57]}
regions: {wet: {rect: [1, 0, 1.5, 0.5]}, far: [{circle: [2.75, 0.75, 0.3]}, {polygon: [[2.5, 0], [3, 0], [3, 0.5]]}]}
events:
  pick: {at: [[1.75, 0.25], [2.75, 0.75]], duration: 2s, earliest: 4, reset: c, confirm: true}
  drop: {at: dock, after: pick, deadline: 1min, guard: c <= 5, when: wet and not far}
timing: [drop.start - pick.end >= 500ms]
uninterrupted: [[pick, drop]]
