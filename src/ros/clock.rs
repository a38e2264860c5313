//! ROS time. It follows `/clock` itself, as r2r silently ignores `use_sim_time` when its bindings come from its cache.

use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use ctpo_planner::internal::lock;
use r2r::{Node, QosProfile};

use crate::inputs::drain;

#[derive(Clone)]
pub enum Clock {
    System,
    /// Zero until `/clock` is first heard.
    Simulated(Arc<Mutex<Duration>>),
}

impl Clock {
    pub fn new(node: &mut Node, use_sim_time: bool) -> r2r::Result<Clock> {
        if !use_sim_time {
            return Ok(Clock::System);
        }
        let (now, profile) = (Arc::new(Mutex::new(Duration::ZERO)), QosProfile::default().best_effort().keep_last(1));
        let heard = now.clone();
        drain(node.subscribe::<r2r::rosgraph_msgs::msg::Clock>("/clock", profile)?, move |message| {
            *lock(&heard) = Duration::new(message.clock.sec.try_into().unwrap_or(0), message.clock.nanosec);
        });
        Ok(Clock::Simulated(now))
    }

    pub fn now(&self) -> Duration {
        match self {
            Clock::System => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
            Clock::Simulated(now) => *lock(now),
        }
    }
}
