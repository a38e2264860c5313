# The paper's Mars rover: two measurements close together in time. The only pass leads over an outcrop, which adds a sample.
name: rover
map: maps/rover.yaml
robot: {speed: 0.25, radius: 0.35}
start: lander
places:
  lander: [3.0, 3.0]
  soil_patch: [25.0, 13.5]
regions:
  outcrop: {polygon: [[13.2, 7.0], [16.8, 6.6], [17.4, 9.4], [16.0, 11.6], [13.0, 11.0]]}
events:
  arrive:    {at: lander, reset: c1}
  heat_soil: {at: soil_patch, duration: 1min, after: arrive}
  science_a: {at: soil_patch, duration: 30, after: heat_soil, reset: c3}
  science_b: {at: [[25.5, 4.0], [8.0, 13.5]], duration: 30, after: arrive, reset: c4}
  navigate:  {at: [19.0, 3.0], after: arrive, when: outcrop, reset: c6}
  collect:   {at: [11.5, 4.0], duration: 45, after: navigate, when: outcrop, guard: c6 <= 3min}
  return:    {at: lander, after: [science_a, science_b, collect], guard: [abs(c3 - c4) <= 2min, c1 <= 10min]}
