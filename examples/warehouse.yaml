# The paper's warehouse inspection: charge, inspect three shelves, dock. Crossing the spill adds a cleaning round.
name: warehouse
map: maps/warehouse.yaml
robot: {speed: 0.8, radius: 0.3}
start: parking
places:
  parking: [1.5, 1.5]
  charger: [1.0, 7.0, 3.14]
  dock: [28.5, 7.5, 0.0]
regions:
  spill: {circle: [15.25, 7.4, 1.6]}
events:
  charge:  {at: charger, duration: 30, reset: c1}
  shelf_a: {at: [11.0, 7.4], duration: 10, after: charge, guard: 20 <= c1 <= 45}
  shelf_b: {at: [19.5, 7.4], duration: 10, after: charge, guard: c1 >= 20}
  shelf_c: {at: [21.0, 13.6], duration: 10, after: charge, guard: c1 >= 20}
  clean_1: {at: [15.25, 10.5], duration: 15, after: charge, when: spill}
  clean_2: {at: [15.25, 4.3], duration: 15, after: clean_1, when: spill}
  clean_3: {at: [20.0, 1.1], duration: 15, after: clean_2, when: spill}
  dock:    {at: dock, after: [shelf_a, shelf_b, shelf_c, clean_3]}
uninterrupted:
  - [clean_1, clean_2, clean_3]
