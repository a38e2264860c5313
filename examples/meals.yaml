# A lunch round with more work than time: trays for three wards, a cart that holds two, and errands if they fit.
name: meals
map: maps/hospital.yaml
robot: {speed: 0.5, radius: 0.25, leg_overhead: 2, capacity: {trays: 2, linen: 1}}
starts_at: "11:50"
deadline: "12:00"
start: west_dock
end: [west_dock, east_dock]
places:
  west_dock: [1.5, 9.0]
  east_dock: [27.5, 9.0]
  kitchen: [11.5, 8.5, 1.57]
  laundry: [2.6, 2.5]
  ward_a: [12.5, 15.5]
  ward_b: [22.5, 15.5]
  ward_c: [27.5, 2.5]
choices: {fresh_linen: 4}
events:
  tray_a:      {at: kitchen, duration: 10, load: {trays: 1}}
  tray_b:      {at: kitchen, duration: 10, load: {trays: 1}}
  tray_c:      {at: kitchen, duration: 10, load: {trays: 1}}
  serve_a:     {at: ward_a, duration: 30, load: {trays: -1}, after: tray_a}
  serve_b:     {at: ward_b, duration: 30, load: {trays: -1}, after: tray_b, windows: [["11:50", "11:53"], ["11:57", "12:00"]]}
  serve_c:     {at: ward_c, duration: 30, load: {trays: -1}, after: tray_c, deadline: "11:59"}
  fetch_linen: {at: laundry, duration: 20, load: {linen: 1}, when: fresh_linen}
  make_bed:    {at: ward_a, duration: 45, load: {linen: -1}, when: fresh_linen, after: fetch_linen}
  check_doors: {at: [17.8, 9.0], duration: 15, optional: true}
  water_ferns: {at: [27.5, 15.5], duration: 40, optional: 2}
  count_masks: {at: [7.5, 15.5], duration: 2min, optional: 2}
timing:
  - serve_a - tray_a <= 3min
  - serve_b - tray_b <= 3min
  - serve_c - tray_c <= 3min
