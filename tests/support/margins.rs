use super::Case;

impl Case {
    /// `None` unless it is on a grid and has no clock, whose guards would give margins to further regions.
    pub fn with_margin(mut self, region_margin: f64) -> Option<Case> {
        self.region_margin = region_margin;
        (!self.cells.is_empty() && !self.has_clock()).then_some(self)
    }

    /// Without the moves into the margins of the regions outside `entered`, except near where the route must stop.
    pub(super) fn keeping_margins(&self, entered: u32, active: &[usize]) -> Case {
        let margins: Vec<Vec<usize>> = (0..self.regions).map(|region| self.margin_of(region)).collect();
        let reachable = self.spread(vec![self.start], self.cells.len());
        let mut stops = vec![self.start];
        for &event in active {
            let places = || self.events[event].places.iter().filter(|place| reachable.contains(place));
            if places().all(|place| margins.iter().any(|margin| margin.contains(place))) {
                stops.extend(places());
            }
        }
        let mut case = self.clone();
        for (_, margin) in margins.iter().enumerate().filter(|(region, _)| (entered >> region) & 1 == 0) {
            let opens = |stop: &usize, state: usize| {
                margin.contains(stop) && self.distance(*stop, state) <= self.region_margin + 1.0
            };
            for moves in &mut case.moves {
                moves.retain(|&(to, _)| !margin.contains(&to) || stops.iter().any(|stop| opens(stop, to)));
            }
        }
        case
    }

    fn margin_of(&self, region: usize) -> Vec<usize> {
        let mut literals = self.events.iter().flat_map(|event| &event.when).flatten();
        if !literals.any(|&literal| literal == (region, true)) {
            return Vec::new();
        }
        let is_inside = |&state: &usize| self.cells[state].1 && (self.masks[state] >> region) & 1 == 1;
        let inside: Vec<usize> = (0..self.cells.len()).filter(is_inside).collect();
        let mut margin = self.spread(inside.clone(), (self.region_margin * 2f64.sqrt()).ceil() as usize);
        margin.retain(|&state| inside.iter().any(|&other| self.distance(state, other) <= self.region_margin));
        margin.retain(|state| !inside.contains(state));
        margin
    }

    /// The free cells within so many straight moves of these.
    fn spread(&self, mut states: Vec<usize>, steps: usize) -> Vec<usize> {
        for _ in 0..steps {
            let is_next = |&state: &usize| states.iter().any(|&other| self.distance(state, other) <= 1.0);
            states = (0..self.cells.len()).filter(|&state| self.cells[state].1).filter(is_next).collect();
        }
        states
    }

    fn distance(&self, one: usize, other: usize) -> f64 {
        let [(x, y), (other_x, other_y)] = [one, other].map(|state| self.cells[state].0);
        f64::from(x - other_x).hypot(f64::from(y - other_y))
    }
}
