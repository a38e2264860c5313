# The paper's hospital robot: collect two results and deliver them. Passing the cardiac wing adds an ECG run.
name: hospital
map: maps/hospital.yaml
robot: {speed: 0.5, radius: 0.25}
start: base
places:
  base: [1.5, 9.0]
  triage: [2.6, 2.5]
  lab: [11.5, 8.5, 1.57]
  scanner: [17.8, 9.0, 0.0]
  doctors_office: [27.5, 15.5]
  social_services: [12.5, 15.5]
  ecg_room: [22.5, 15.5]
  cardiology: [27.5, 2.5]
regions:
  cardiac_wing: {rect: [20, 11.1, 30, 18]}
  isolation: {rect: [4, 11.1, 8, 13.4]}
events:
  triage:        {at: triage, duration: 20, reset: c1}
  blood_draw:    {at: lab, duration: 45, after: triage, reset: c2, guard: c1 <= 15min}
  imaging:       {at: scanner, duration: 1min, after: triage, reset: c3, earliest: 150}
  physician:     {at: doctors_office, duration: 15, after: [blood_draw, imaging], deadline: 6min,
                  guard: [c1 <= 60min, abs(c2 - c3) <= 20min]}
  social_worker: {at: social_services, duration: 15, after: [blood_draw, imaging]}
  ecg_pickup:    {at: ecg_room, duration: 10, after: triage, when: cardiac_wing, reset: c6}
  cardiology:    {at: cardiology, duration: 10, after: ecg_pickup, when: cardiac_wing, guard: c6 <= 15min}
  disinfect:     {at: [7.5, 15.5], duration: 3min, when: isolation}
uninterrupted:
  - [ecg_pickup, cardiology]
