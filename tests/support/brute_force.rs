use std::collections::HashMap;

use highs::{HighsModelStatus, RowProblem, Sense};

use super::{Case, Rule};

/// `low <= sum of weight * end time <= high`, over positions in an order.
type Row = (Vec<(usize, f64)>, f64, f64);

struct Enumeration<'a> {
    case: &'a Case,
    /// The quickest time from each state to each state, for each exact set of regions touched.
    ways: Vec<Vec<Vec<f64>>>,
    before: Vec<Vec<bool>>,
    goal: u32,
    active: Vec<usize>,
    order: Vec<usize>,
    travel: Vec<f64>,
    best: f64,
    /// Only routes count that still meet every bound with legs this many times as long.
    slowdown: f64,
    /// For each order, travel times with which the LP found no schedule. Longer ones have none either.
    refuted: HashMap<Vec<usize>, Vec<Vec<f64>>>,
}

impl Case {
    /// Tries every set of regions, order, place and way. `None` if there is no valid plan.
    pub fn optimum(&self) -> Option<f64> {
        self.optimum_tolerating(1.0)
    }

    /// The least makespan of the plans that tolerate this slowdown.
    pub fn optimum_tolerating(&self, slowdown: f64) -> Option<f64> {
        let mut all = Enumeration { slowdown, ..self.enumeration() };
        for goal in 0..1u32 << self.regions {
            let holds =
                |term: &Vec<(usize, bool)>| term.iter().all(|&(region, value)| ((goal >> region) & 1 == 1) == value);
            all.active = (0..self.events.len())
                .filter(|&event| self.events[event].when.is_empty() || self.events[event].when.iter().any(holds))
                .collect();
            all.goal = goal;
            if self.region_margin > 0.0 {
                all.ways = self.keeping_margins(goal, &all.active).enumeration().ways;
            }
            all.extend(self.start, 0, all.active.iter().map(|&event| self.events[event].duration).sum());
        }
        Some(all.best).filter(|best| best.is_finite())
    }

    /// The earliest end of the last of these events, each after its travel, with `room` left on each limit that a delay
    /// can break. `None` if no times meet the bounds.
    pub fn last_end_of(&self, order: &[usize], travel: &[f64], room: f64) -> Option<f64> {
        let mut one = Enumeration { order: order.to_vec(), travel: travel.to_vec(), ..self.enumeration() };
        let mut rows = one.rows();
        for row in &mut rows[order.len()..] {
            match last_weight(&row.0) {
                Some(weight) if weight > 0.0 => row.2 -= room,
                Some(_) => row.1 += room,
                None => {}
            }
        }
        one.last_end_under(&rows)
    }

    /// The least room that these end times leave on a limit that a delay can break.
    pub fn least_room(&self, order: &[usize], ends: &[f64]) -> f64 {
        let one = Enumeration { order: order.to_vec(), travel: vec![0.0; order.len()], ..self.enumeration() };
        let room = |(terms, low, high): &Row| {
            let value: f64 = terms.iter().map(|&(spot, sign)| sign * ends[spot]).sum();
            Some(if last_weight(terms)? > 0.0 { high - value } else { value - low })
        };
        one.rows()[order.len()..].iter().filter_map(room).fold(f64::INFINITY, f64::min)
    }

    fn enumeration(&self) -> Enumeration<'_> {
        let count = self.events.len();
        let mut before = vec![vec![false; count]; count];
        for _ in 0..count {
            for rule in &self.rules {
                if let Rule::After(earlier, later) = *rule {
                    before[later] = (0..count)
                        .map(|other| other == earlier || before[later][other] || before[earlier][other])
                        .collect();
                }
            }
        }
        let used = |state: usize| state == self.start || self.events.iter().any(|event| event.places.contains(&state));
        let ways =
            (0..self.names.len()).map(|state| if used(state) { self.ways_from(state) } else { Vec::new() }).collect();
        Enumeration {
            case: self,
            ways,
            before,
            goal: 0,
            active: Vec::new(),
            order: Vec::new(),
            travel: Vec::new(),
            best: f64::INFINITY,
            slowdown: 1.0,
            refuted: HashMap::new(),
        }
    }

    fn ways_from(&self, source: usize) -> Vec<Vec<f64>> {
        let mut times = vec![vec![f64::INFINITY; 1 << self.regions]; self.names.len()];
        times[source][self.masks[source] as usize] = 0.0;
        let mut pending = std::collections::VecDeque::from([(source, self.masks[source] as usize)]);
        while let Some((state, mask)) = pending.pop_front() {
            for &(next, step) in &self.moves[state] {
                let sets_off = (state, mask) == (source, self.masks[source] as usize);
                let time = times[state][mask] + step + if sets_off { self.leg_overhead } else { 0.0 };
                let touched = mask | self.masks[next] as usize;
                if time < times[next][touched] - 1e-9 {
                    times[next][touched] = time;
                    pending.extend((!self.is_matrix).then_some((next, touched)));
                }
            }
        }
        times
    }
}

/// The weight of the last event of the order that does not cancel out.
fn last_weight(terms: &[(usize, f64)]) -> Option<f64> {
    let weight = |spot: usize| terms.iter().filter(|term| term.0 == spot).map(|term| term.1).sum::<f64>();
    terms.iter().map(|term| term.0).filter(|&spot| weight(spot) != 0.0).max().map(weight)
}

impl Enumeration<'_> {
    /// `least` is the travel so far plus all the work, which no schedule beats.
    fn extend(&mut self, here: usize, touched: u32, least: f64) {
        let case = self.case;
        let goal = self.goal;
        let left: Vec<usize> = self.active.iter().copied().filter(|event| !self.order.contains(event)).collect();
        let within = (0..=goal).filter(move |mask| mask & !goal == 0);
        if least >= self.best {
            return;
        }
        if left.is_empty() {
            let returns = case.rules.iter().any(|rule| matches!(rule, Rule::Return));
            let ends = self.ways[here].iter().enumerate().filter(|(state, _)| !returns || *state == case.start);
            let ways = ends.flat_map(|(_, times)| {
                within.clone().filter(|mask| mask | touched == goal).map(|mask| times[mask as usize])
            });
            let last = ways.fold(f64::INFINITY, f64::min);
            if least + last < self.best && self.groups_hold() && self.tolerates_the_slowdown() {
                self.best = self.last_end().map_or(f64::INFINITY, |end| end + last).min(self.best);
            }
            return;
        }
        for &event in
            left.iter().filter(|&&event| !left.iter().any(|&other| self.before[event][other])).collect::<Vec<_>>()
        {
            for (&place, mask) in
                case.events[event].places.iter().flat_map(|place| within.clone().map(move |mask| (place, mask)))
            {
                let time = self.ways[here][place][mask as usize];
                self.order.push(event);
                self.travel.push(time);
                self.extend(place, touched | mask, least + time);
                self.order.pop();
                self.travel.pop();
            }
        }
    }

    fn tolerates_the_slowdown(&mut self) -> bool {
        if self.slowdown == 1.0 {
            return true;
        }
        let slowed = self.travel.iter().map(|time| time * self.slowdown).collect();
        let travel = std::mem::replace(&mut self.travel, slowed);
        let has_times = self.last_end().is_some();
        self.travel = travel;
        has_times
    }

    fn groups_hold(&self) -> bool {
        self.case.rules.iter().all(|rule| {
            let Rule::Group(members) = rule else { return true };
            let spots: Vec<usize> = (0..self.order.len()).filter(|&spot| members.contains(&self.order[spot])).collect();
            spots.windows(2).all(|pair| pair[1] == pair[0] + 1)
        })
    }

    fn rows(&self) -> Vec<Row> {
        let events = &self.case.events;
        let open = f64::INFINITY;
        let spot = |event: usize| self.order.iter().position(|&other| other == event);
        let row = |rule: &Rule| -> Option<Row> {
            Some(match rule {
                Rule::Earliest(event, time) => (vec![(spot(*event)?, 1.0)], time + events[*event].duration, open),
                Rule::Deadline(event, time) => (vec![(spot(*event)?, 1.0)], -open, *time),
                Rule::Timing(terms, low, high) => {
                    let shift: f64 =
                        terms.iter().filter(|term| term.1).map(|&(event, _, sign)| sign * events[event].duration).sum();
                    let terms =
                        terms.iter().map(|&(event, _, sign)| Some((spot(event)?, sign))).collect::<Option<_>>()?;
                    (terms, low.unwrap_or(-open) + shift, high.unwrap_or(open) + shift)
                }
                Rule::Guard(event, low, high) => {
                    let reset = self.order[..spot(*event)?].iter().rposition(|&earlier| events[earlier].resets);
                    (
                        [(spot(*event)?, 1.0)].into_iter().chain(reset.map(|reset| (reset, -1.0))).collect(),
                        low.unwrap_or(-open),
                        high.unwrap_or(open),
                    )
                }
                Rule::After(..) | Rule::Group(_) | Rule::Return => return None,
            })
        };
        let leg = |spot: usize| {
            let terms = [(spot, 1.0)].into_iter().chain(spot.checked_sub(1).map(|previous| (previous, -1.0))).collect();
            (terms, self.travel[spot] + events[self.order[spot]].duration, open)
        };
        (0..self.order.len()).map(leg).chain(self.case.rules.iter().filter_map(row)).collect()
    }

    fn last_end(&mut self) -> Option<f64> {
        self.last_end_under(&self.rows())
    }

    /// The earliest that the last event can end: by raising times until the differences hold, then by LP for any sums.
    fn last_end_under(&mut self, rows: &[Row]) -> Option<f64> {
        let mut times = vec![0.0; self.order.len()];
        let value =
            |terms: &[(usize, f64)], times: &[f64]| terms.iter().map(|&(spot, sign)| sign * times[spot]).sum::<f64>();
        let holds = |(terms, low, high): &Row, times: &[f64]| (low - 1e-7..=high + 1e-7).contains(&value(terms, times));
        let differences = || rows.iter().filter(|row| row.0.len() <= 2);
        for (terms, low, high) in (0..=times.len()).flat_map(|_| differences()) {
            times[terms[0].0] += (low - value(terms, &times)).max(0.0);
            if let Some(&(other, _)) = terms.get(1) {
                times[other] += (value(terms, &times) - high).max(0.0);
            }
        }
        if !differences().all(|row| holds(row, &times)) {
            return None;
        } else if rows.iter().all(|row| holds(row, &times)) {
            return Some(times.last().copied().unwrap_or(0.0));
        }
        let refuted = self.refuted.entry(self.order.clone()).or_default();
        if refuted.iter().any(|travel| travel.iter().zip(&self.travel).all(|(then, now)| then <= now)) {
            return None;
        }
        let mut program = RowProblem::default();
        let columns: Vec<_> =
            (1..=times.len()).map(|count| program.add_column(f64::from(count == times.len()), 0.0..)).collect();
        for (terms, low, high) in rows {
            let weight = |spot: usize| terms.iter().filter(|term| term.0 == spot).map(|term| term.1).sum::<f64>();
            program.add_row(
                *low..=*high,
                columns.iter().enumerate().map(|(spot, &column)| (column, weight(spot))).filter(|term| term.1 != 0.0),
            );
        }
        let mut model = program.optimise(Sense::Minimise);
        model.set_option("threads", 1);
        let solved = model.solve();
        let end = (solved.status() == HighsModelStatus::Optimal).then(|| solved.objective_value());
        refuted.extend(end.is_none().then(|| self.travel.clone()));
        end
    }
}
