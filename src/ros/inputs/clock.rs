//! ROS time. It follows `/clock` itself, as r2r silently ignores `use_sim_time` when its bindings come from its cache.

use std::time::{Duration, Instant, SystemTime};

use r2r::QosProfile;
use tokio::sync::watch;

use crate::inputs::ports::Ports;
use crate::messages::common::duration_of;

/// The system's clock has been set if it gains more than this on the steady one between two readings.
const LEAST_LEAP: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub enum Clock {
    System,
    Simulated(watch::Receiver<SimulatedTime>),
}

/// The first and the latest time on `/clock`. Both are zero until it is heard.
#[derive(Default)]
pub struct SimulatedTime {
    first: Duration,
    latest: Duration,
}

/// ROS time, together with the time of a clock that nobody can set.
#[derive(Clone, Copy)]
pub struct Reading {
    pub time: Duration,
    steady: Option<Instant>,
}

impl Clock {
    pub fn new(ports: &mut Ports, use_sim_time: bool) -> r2r::Result<Clock> {
        if !use_sim_time {
            return Ok(Clock::System);
        }
        let (sender, latest) = watch::channel(SimulatedTime::default());
        let profile = QosProfile::default().best_effort().keep_last(1);
        ports.subscribe("/clock", profile, move |message: r2r::rosgraph_msgs::msg::Clock| {
            sender.send_modify(|time| {
                time.latest = duration_of(&message.clock);
                if time.first.is_zero() {
                    time.first = time.latest;
                }
            });
        })?;
        Ok(Clock::Simulated(latest))
    }

    pub fn now(&self) -> Duration {
        match self {
            Clock::System => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
            Clock::Simulated(time) => time.borrow().latest,
        }
    }

    /// The first simulated time that the node heard. `None` for the system's clock.
    #[cfg(feature = "nav2_msgs")]
    pub fn first_simulated(&self) -> Option<Duration> {
        if let Clock::Simulated(time) = self { Some(time.borrow().first) } else { None }
    }

    pub fn read(&self) -> Reading {
        Reading { time: self.now(), steady: matches!(self, Clock::System).then(Instant::now) }
    }
}

impl Reading {
    /// By how much the clock has been set forward since. A simulated clock may run at any rate, and so never leaps.
    pub fn leap_since(self, earlier: Reading) -> Option<Duration> {
        let really_passed = self.steady? - earlier.steady?;
        self.time.checked_sub(earlier.time + really_passed).filter(|&leap| leap > LEAST_LEAP)
    }
}
