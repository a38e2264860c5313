use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

/// A closed tour of 11 to 14 events on a matrix, which is symmetric for two seeds in three. Every other one has an order.
pub struct Tour {
    times: Vec<Vec<u32>>,
    /// For each place, the earlier ones as bits. Place 0 is the start.
    before: Vec<usize>,
}

impl Tour {
    pub fn new(seed: u64) -> Tour {
        let random = &mut SmallRng::seed_from_u64(seed);
        let size = random.random_range(12..=15);
        let mut times: Vec<Vec<u32>> =
            (0..size).map(|_| (0..size).map(|_| random.random_range(1..100)).collect()).collect();
        for from in (0..size).filter(|_| !seed.is_multiple_of(3)) {
            let column: Vec<u32> = times[..from].iter().map(|row| row[from]).collect();
            times[from][..from].copy_from_slice(&column);
        }
        let mut earlier = |place: usize| {
            (1..place).filter(|_| seed % 2 == 1 && random.random_bool(0.08)).map(|other| 1 << other).sum()
        };
        Tour { before: (0..size).map(&mut earlier).collect(), times }
    }

    pub fn text(&self) -> String {
        let size = self.times.len();
        let places: Vec<String> = (0..size).map(|place| format!("p{place}")).collect();
        let mut text = format!(
            "matrix: {{places: {places:?}, times: {:?}}}\nstart: p0\nreturn_to_start: true\nevents:\n",
            self.times
        );
        for place in 1..size {
            let earlier = (1..size).filter(|other| (self.before[place] >> other) & 1 == 1);
            let after: Vec<String> = earlier.map(|other| format!("e{other}")).collect();
            text += &format!("  e{place}: {{at: p{place}, after: {after:?}}}\n");
        }
        text
    }

    pub fn optimum(&self) -> f64 {
        let size = self.times.len();
        let mut least = vec![vec![u32::MAX / 2; size]; 1 << size];
        least[1][0] = 0;
        for done in (1..1usize << size).step_by(2) {
            for next in (1..size).filter(|&next| (done >> next) & 1 == 0 && self.before[next] & !done == 0) {
                let arrivals = (0..size).map(|last| least[done][last] + self.times[last][next]);
                least[done | (1 << next)][next] = arrivals.min().unwrap();
            }
        }
        (1..size).map(|last| least[(1 << size) - 1][last] + self.times[last][0]).min().unwrap().into()
    }
}
