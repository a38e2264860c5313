name: stored
robot: {speed: 2, moves: 4, leg_overhead: 0.5, capacity: {trays: 2}, load: {trays: 1}}
start: [0.5, 0.5]
return_to_start: false
end: [[5.5, 0.5], [0.5, 3.5]]
starts_at: "08:00"
deadline: "08:30"
choices:
  refill: 3
regions:
  wet: [{rect: [1, 0, 2, 4]}]
events:
  serve: {at: [[2.5, 0.5]], duration: 0, earliest: "08:00:02", deadline: "08:10", load: {trays: -1}}
  fetch: {at: [[4.5, 0.5]], duration: 0, windows: [[0, 0.5], ["08:00:01", "08:20"]], load: {trays: 2}, after: [serve], when: refill}
  sign: {at: [[4.5, 2.5]], duration: 0, after: [fetch], confirm: true}
  wipe: {at: [[5.5, 2.5]], duration: 0, after: [sign]}
  chat: {at: [[3.5, 0.5]], duration: 6000, optional: 2}
