# The warehouse on a Nav2 route graph, whose aisles are one-way. A place is the id of a node, or a point at one.
name: lanes
graph: maps/warehouse.geojson
map: maps/warehouse.yaml
robot: {speed: 0.8, radius: 0.3}
start: parking
return_to_start: true
places:
  parking: [1.5, 1.2]
regions:
  spill: {circle: [10.0, 7.4, 0.8]}
events:
  pick_bolts: {at: 7, duration: 10}
  pick_paint: {at: [26.0, 13.6], duration: 10}
  pack:       {at: 2, duration: 20, after: [pick_bolts, pick_paint]}
  wash:       {at: 0, duration: 1min, after: pack, when: spill}
