//! Seeded tasks as users write them, on a floor with rooms. Each has a plan: the events that must be done, in the order
//! written.

use std::fmt::Write;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub const FAMILIES: [&str; 11] =
    ["round", "views", "rides", "budget", "soak", "stations", "urgent", "zones", "courier", "shift", "parcels"];

/// In cells of a metre, for a robot that does a metre a second.
const WIDTH: i32 = 48;
const HEIGHT: i32 = 25;
const ROOM: i32 = 8;
/// The rows of the two walls between the corridor and the rooms.
const WALLS: [i32; 2] = [10, 14];
const HOME: Spot = [0, 12];
const MOST_ZONES: usize = 60;
const MOST_CHOICES: usize = 128;

type Spot = [i32; 2];

fn is_wall([x, y]: Spot) -> bool {
    let is_beside_the_corridor = y < WALLS[0] || y > WALLS[1];
    WALLS.contains(&y) && x % ROOM != ROOM / 2 || is_beside_the_corridor && x % ROOM == 0
}

/// The time by straight moves through the doors and the middle of the corridor, which no quickest way exceeds.
fn at_most(from: Spot, to: Spot) -> i32 {
    let door = |[x, _]: Spot| x / ROOM * ROOM + ROOM / 2;
    let to_the_corridor = |spot @ [x, y]: Spot| (x - door(spot)).abs() + (y - HOME[1]).abs();
    to_the_corridor(from) + (door(from) - door(to)).abs() + to_the_corridor(to)
}

struct Writer {
    random: SmallRng,
    /// Further keys of the task, each on its line.
    keys: String,
    regions: String,
    events: String,
    timing: Vec<String>,
}

pub fn ward(family: &str, seed: u64, events: usize) -> String {
    let mut writer = Writer {
        random: SmallRng::seed_from_u64(seed),
        keys: String::new(),
        regions: String::new(),
        events: String::new(),
        timing: Vec::new(),
    };
    match family {
        "round" => writer.round(events, 1),
        "views" => writer.round(events, 4),
        "rides" => writer.rides(events / 2),
        "budget" => writer.budget(events / 2),
        "soak" => writer.chains(events / 2, 2),
        "stations" => writer.chains(events / 4, 4),
        "urgent" => writer.urgent(events),
        "courier" => writer.courier(events / 2),
        "shift" => writer.shift(events),
        "parcels" => writer.parcels(events / 2),
        _ => writer.zones(events),
    }
    let row = |y: i32| (0..WIDTH).map(|x| if is_wall([x, y]) { '#' } else { '.' }).collect::<String>();
    let rows: Vec<String> = (0..HEIGHT).rev().map(row).collect();
    let Writer { keys, regions, events, timing, .. } = writer;
    let head = format!("grid: {{rows: {rows:?}}}\nstart: {HOME:?}\nreturn_to_start: true");
    format!("{head}\n{keys}regions: {{{regions}}}\nevents:\n{events}timing: {timing:?}\n")
}

impl Writer {
    fn spot_near(&mut self, [x, y]: Spot, reach: i32) -> Spot {
        loop {
            let spot = [x, y].map(|middle| middle + self.random.random_range(-reach..=reach));
            if (0..WIDTH).contains(&spot[0]) && (0..HEIGHT).contains(&spot[1]) && !is_wall(spot) {
                return spot;
            }
        }
    }

    fn spot(&mut self) -> Spot {
        self.spot_near(HOME, WIDTH)
    }

    fn event(&mut self, name: &str, places: &[Spot], more: &str) {
        writeln!(self.events, "  {name}: {{at: {places:?}, duration: 10, {more}}}").unwrap();
    }

    fn round(&mut self, count: usize, views: usize) {
        for index in 0..count {
            let thing = self.spot();
            let places: Vec<Spot> = (0..views).map(|_| self.spot_near(thing, 4)).collect();
            self.event(&format!("look{index}"), &places, "");
        }
    }

    /// It gives the time that a direct ride takes at most.
    fn delivery(&mut self, index: usize) -> i32 {
        let from = self.spot();
        let to = self.spot();
        self.event(&format!("load{index}"), &[from], "");
        self.event(&format!("unload{index}"), &[to], &format!("after: load{index}"));
        at_most(from, to) + 10
    }

    fn rides(&mut self, count: usize) {
        for index in 0..count {
            let direct = self.delivery(index);
            self.timing.push(format!("unload{index} - load{index} <= {}", direct + 60));
        }
    }

    fn budget(&mut self, count: usize) {
        let direct: i32 = (0..count).map(|index| self.delivery(index)).sum();
        let rides: Vec<String> = (0..count).map(|index| format!("unload{index} - load{index}")).collect();
        self.timing.push(format!("{} <= {}", rides.join(" + "), direct + direct / 10));
    }

    /// With a least and a most wait between steps. Two steps are at one place, and more at stations that all chains share.
    fn chains(&mut self, count: usize, steps: usize) {
        let stations: Vec<Spot> = (0..steps).map(|_| self.spot()).collect();
        for chain in 0..count {
            let own = self.spot();
            for (step, &station) in stations.iter().enumerate() {
                let name = format!("c{chain}_{step}");
                let place = if steps == 2 { own } else { station };
                let Some(earlier) = step.checked_sub(1).map(|step| format!("c{chain}_{step}")) else {
                    self.event(&name, &[place], "");
                    continue;
                };
                self.event(&name, &[place], &format!("after: {earlier}"));
                let wait = self.random.random_range(2..=4) * 60;
                self.timing.push(format!("{wait} <= {name}.start - {earlier} <= {}", wait + 45));
            }
        }
    }

    /// A fifth of a round has a deadline, which going through those places from left to right meets.
    fn urgent(&mut self, count: usize) {
        let mut places: Vec<Spot> = (0..count / 5).map(|_| self.spot()).collect();
        places.sort_unstable();
        let legs = std::iter::once(&HOME).chain(&places).zip(&places);
        let deadline: i32 = legs.map(|(&from, &to)| at_most(from, to) + 10).sum();
        for (index, &place) in places.iter().enumerate() {
            self.event(&format!("urgent{index}"), &[place], &format!("deadline: {deadline}"));
        }
        self.round(count - places.len(), 1);
    }

    /// Deliveries of two sizes, half of them from one store, by a robot that holds three.
    fn courier(&mut self, count: usize) {
        self.keys += "robot: {capacity: 3}\n";
        let store = self.spot();
        for index in 0..count {
            let from = if index % 2 == 0 { store } else { self.spot() };
            self.carry(index, from, "");
        }
    }

    fn carry(&mut self, index: usize, from: Spot, more: &str) {
        let to = self.spot();
        let size = self.random.random_range(1..=2);
        self.event(&format!("load{index}"), &[from], &format!("load: {size}, {more}"));
        self.event(&format!("unload{index}"), &[to], &format!("load: -{size}, after: load{index}, {more}"));
    }

    /// There is time for about two thirds of it, and a third of the events have two windows.
    fn shift(&mut self, count: usize) {
        let length = 10 * count + 40;
        writeln!(self.keys, "deadline: {length}").unwrap();
        for index in 0..count {
            let mut more = format!("optional: {}", self.random.random_range(1..=5));
            if index % 3 == 0 {
                let opens = [0, length / 2].map(|from| from + self.random.random_range(0..length / 2));
                write!(more, ", windows: {:?}", opens.map(|opens| [opens, opens + 40])).unwrap();
            }
            let place = self.spot();
            self.event(&format!("chore{index}"), &[place], &more);
        }
    }

    /// Deliveries that are each a choice, with too little time for all.
    fn parcels(&mut self, count: usize) {
        let count = count.min(MOST_CHOICES);
        writeln!(self.keys, "robot: {{capacity: 3}}\ndeadline: {}\nchoices:", 25 * count + 60).unwrap();
        for index in 0..count {
            writeln!(self.keys, "  parcel{index}: {}", self.random.random_range(1..=5)).unwrap();
            let from = self.spot();
            self.carry(index, from, &format!("when: parcel{index}"));
        }
    }

    fn zones(&mut self, count: usize) {
        let zones = MOST_ZONES.min(count / 2);
        for index in 0..zones {
            let [x, y] = self.spot();
            write!(self.regions, "zone{index}: {{circle: [{x}, {y}, 2]}}, ").unwrap();
            let when = format!("when: {}zone{index}", if index % 3 == 0 { "not " } else { "" });
            let place = self.spot();
            self.event(&format!("extra{index}"), &[place], &when);
        }
        self.round(count - zones, 1);
    }
}
