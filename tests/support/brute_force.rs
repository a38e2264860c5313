use std::collections::HashMap;

use highs::{HighsModelStatus, RowProblem, Sense};

use super::{Best, Case, Past, Rule};

/// `low <= sum of weight * end time <= high`, over positions in an order.
type Row = (Vec<(usize, f64)>, f64, f64);
type OrderAndWindows = (Vec<usize>, usize);

struct Enumeration<'a> {
    case: &'a Case,
    /// The quickest time from each state to each state, for each exact set of regions touched.
    ways: Vec<Vec<Vec<f64>>>,
    before: Vec<Vec<bool>>,
    goal: u32,
    past: Past,
    keeps_loaded_work_due: bool,
    /// How many of the order's events are done already.
    pinned: usize,
    active: Vec<usize>,
    order: Vec<usize>,
    travel: Vec<f64>,
    best: f64,
    /// Only routes count that still meet every bound with legs this many times as long.
    slowdown: f64,
    /// For each order and choice of windows, travel times with which the LP found no schedule. Longer ones have none either.
    refuted: HashMap<OrderAndWindows, Vec<Vec<f64>>>,
    /// Which choice of windows is being tried.
    window_choice: usize,
}

impl Case {
    /// Tries every set of regions, order, place and way. `None` if there is no valid plan.
    pub fn optimum(&self) -> Option<f64> {
        self.optimum_tolerating(1.0)
    }

    /// The least makespan of the plans that tolerate this slowdown.
    pub fn optimum_tolerating(&self, slowdown: f64) -> Option<f64> {
        self.best_tolerating(slowdown).map(|best| best.makespan)
    }

    /// Tries every set of choices and optional events too.
    pub fn best(&self) -> Option<Best> {
        self.best_tolerating(1.0)
    }

    pub fn best_tolerating(&self, slowdown: f64) -> Option<Best> {
        Enumeration { slowdown, ..self.enumeration() }.best()
    }

    /// For the whole mission, with this past. What has loaded or unloaded something stays due if it can.
    pub fn best_after(&self, past: Past) -> Option<Best> {
        let stricter = Enumeration { keeps_loaded_work_due: true, ..self.enumeration_after(past.clone()) };
        stricter.best().or_else(|| self.enumeration_after(past).best())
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
        self.enumeration_after(Past { here: self.start, ..Past::default() })
    }

    fn enumeration_after(&self, past: Past) -> Enumeration<'_> {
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
            past,
            keeps_loaded_work_due: false,
            pinned: 0,
            window_choice: 0,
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
    fn best(mut self) -> Option<Best> {
        let case = self.case;
        let done: Vec<usize> = self.past.done.iter().map(|&(event, _)| event).collect();
        let mut best: Option<Best> = None;
        for truths in 0..1u32 << (case.regions + case.choices.len()) {
            // Regions from `first` on count, and the others may be read either way.
            let holds = |event: usize, first: usize| {
                let is_true = |&(index, value): &(usize, bool)| index < first || ((truths >> index) & 1 == 1) == value;
                case.events[event].when.is_empty()
                    || case.events[event].when.iter().any(|term| term.iter().all(is_true))
            };
            let must_be_due = |event: usize| self.keeps_loaded_work_due && case.events[event].load != [0; 2];
            if !done.iter().all(|&event| holds(event, if must_be_due(event) { 0 } else { case.regions })) {
                continue;
            }
            self.goal = truths % (1 << case.regions);
            self.order = done.iter().copied().filter(|&event| holds(event, 0)).collect();
            self.pinned = self.order.len();
            self.travel = vec![0.0; self.pinned];
            let due: Vec<usize> =
                (0..case.events.len()).filter(|&event| holds(event, 0) && !done.contains(&event)).collect();
            let chosen = (0..case.choices.len()).filter(|choice| (truths >> (case.regions + choice)) & 1 == 1);
            let sure_worth = chosen
                .map(|choice| case.choices[choice])
                .chain(self.order.iter().map(|&event| case.events[event].worth));
            best = self.best_of_subsets(&due, sure_worth.sum(), best);
        }
        best
    }

    /// Over each choice of the optional ones among the events that are due.
    fn best_of_subsets(&mut self, due: &[usize], sure_worth: u64, mut best: Option<Best>) -> Option<Best> {
        let case = self.case;
        let optional: Vec<usize> = due.iter().copied().filter(|&event| case.events[event].worth > 0).collect();
        for left_out in 0..1u32 << optional.len() {
            let is_left_out = |event: usize| {
                optional.iter().position(|&other| other == event).is_some_and(|bit| (left_out >> bit) & 1 == 1)
            };
            self.active = due.iter().copied().filter(|&event| !is_left_out(event)).collect();
            let worth = sure_worth + self.active.iter().map(|&event| case.events[event].worth).sum::<u64>();
            let is_overtaken = self.order.iter().any(|&done| self.active.iter().any(|&event| self.before[done][event]));
            if is_overtaken || best.is_some_and(|best| best.worth > worth) {
                continue;
            }
            if case.region_margin > 0.0 {
                self.ways = case.keeping_margins(self.goal, &self.active).enumeration().ways;
            }
            self.best = best.filter(|best| best.worth == worth).map_or(f64::INFINITY, |best| best.makespan);
            let work: f64 = self.active.iter().map(|&event| case.events[event].duration).sum();
            self.extend(self.past.here, self.past.touched, self.past.now + work);
            if self.best.is_finite() {
                best = Some(Best { worth, makespan: self.best });
            }
        }
        best
    }

    fn keeps_the_loads(&self) -> bool {
        let events = self.past.done.iter().map(|&(event, _)| event).chain(self.order[self.pinned..].iter().copied());
        let mut aboard = self.case.aboard;
        events.into_iter().all(|event| {
            aboard = [0, 1].map(|kind| aboard[kind] + self.case.events[event].load[kind]);
            let is_too_much = |rule: &Rule| matches!(*rule, Rule::Capacity(kind, most) if aboard[kind] > most);
            aboard.iter().all(|&amount| amount >= 0) && !self.case.rules.iter().any(is_too_much)
        })
    }

    fn may_end_at(&self, state: usize) -> bool {
        self.case.rules.iter().all(|rule| match rule {
            Rule::Return => state == self.case.start,
            Rule::End(ends) => ends.contains(&state),
            _ => true,
        })
    }

    /// With a last leg that takes this long. `None` if no times meet the bounds.
    fn makespan(&mut self, last_leg: f64) -> Option<f64> {
        let makespan = self.last_end()?.max(self.past.now) + last_leg;
        let is_late = |rule: &Rule| matches!(*rule, Rule::FinishBy(time) if makespan > time + 1e-7);
        (!self.case.rules.iter().any(is_late)).then_some(makespan)
    }

    /// `least` is the travel so far plus all the work, which no schedule beats.
    fn extend(&mut self, here: usize, touched: u32, least: f64) {
        let case = self.case;
        let goal = self.goal;
        let left: Vec<usize> = self.active.iter().copied().filter(|event| !self.order.contains(event)).collect();
        let within = (0..=goal).filter(move |mask| mask & !goal == 0);
        if least >= self.best || !self.keeps_the_loads() {
            return;
        }
        if left.is_empty() {
            let ends = self.ways[here].iter().enumerate().filter(|&(state, _)| self.may_end_at(state));
            let ways = ends.flat_map(|(_, times)| {
                within.clone().filter(|mask| mask | touched == goal).map(|mask| times[mask as usize])
            });
            let last = ways.fold(f64::INFINITY, f64::min);
            if least + last < self.best && self.groups_hold() && self.tolerates_the_slowdown(last) {
                self.best = self.makespan(last).unwrap_or(f64::INFINITY).min(self.best);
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

    fn tolerates_the_slowdown(&mut self, last_leg: f64) -> bool {
        if self.slowdown == 1.0 {
            return true;
        }
        let slowed = self.travel.iter().map(|time| time * self.slowdown).collect();
        let travel = std::mem::replace(&mut self.travel, slowed);
        let has_times = self.makespan(last_leg * self.slowdown).is_some();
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
                _ => return None,
            })
        };
        let leg = |spot: usize| {
            if let Some(&(_, end)) = self.past.done.iter().find(|(event, _)| *event == self.order[spot]) {
                return (vec![(spot, 1.0)], end, end);
            } else if spot == self.pinned {
                return (
                    vec![(spot, 1.0)],
                    self.past.now + self.travel[spot] + events[self.order[spot]].duration,
                    open,
                );
            }
            let terms = [(spot, 1.0)].into_iter().chain(spot.checked_sub(1).map(|previous| (previous, -1.0))).collect();
            (terms, self.travel[spot] + events[self.order[spot]].duration, open)
        };
        (0..self.order.len()).map(leg).chain(self.case.rules.iter().filter_map(row)).collect()
    }

    /// The best over every choice of windows.
    fn last_end(&mut self) -> Option<f64> {
        let mut choices = vec![self.rows()];
        for rule in &self.case.rules {
            let Rule::Windows(event, windows) = rule else { continue };
            let Some(spot) = self.order.iter().position(|other| other == event) else { continue };
            let row =
                |&[opens, closes]: &[f64; 2]| (vec![(spot, 1.0)], opens + self.case.events[*event].duration, closes);
            let with_each = |rows: &Vec<Row>| {
                windows.iter().map(|window| [rows.clone(), vec![row(window)]].concat()).collect::<Vec<_>>()
            };
            choices = choices.iter().flat_map(with_each).collect();
        }
        let ends = choices.iter().enumerate().filter_map(|(index, rows)| {
            self.window_choice = index;
            self.last_end_under(rows)
        });
        ends.min_by(f64::total_cmp)
    }

    /// The earliest that the last event can end: by raising times until the differences hold, then by LP for any sums.
    fn last_end_under(&mut self, rows: &[Row]) -> Option<f64> {
        let mut times = vec![0.0; self.order.len()];
        let value =
            |terms: &[(usize, f64)], times: &[f64]| terms.iter().map(|&(spot, sign)| sign * times[spot]).sum::<f64>();
        // The times of the past have been rounded to microseconds.
        let slack = if self.pinned > 0 { 2e-5 } else { 1e-7 };
        let holds =
            |(terms, low, high): &Row, times: &[f64]| (low - slack..=high + slack).contains(&value(terms, times));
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
        let refuted = self.refuted.entry((self.order.clone(), self.window_choice)).or_default();
        if refuted.iter().any(|travel| travel.iter().zip(&self.travel).all(|(then, now)| then <= now)) {
            return None;
        }
        let mut program = RowProblem::default();
        let columns: Vec<_> =
            (1..=times.len()).map(|count| program.add_column(f64::from(count == times.len()), 0.0..)).collect();
        for (terms, low, high) in rows {
            let weight = |spot: usize| terms.iter().filter(|term| term.0 == spot).map(|term| term.1).sum::<f64>();
            program.add_row(
                low - (slack - 1e-7)..=high + (slack - 1e-7),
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
