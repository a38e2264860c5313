//! ROS time. It follows `/clock` itself, as r2r silently ignores `use_sim_time` when its bindings come from its cache.

use std::time::{Duration, SystemTime};

use r2r::{Node, QosProfile};
use tokio::sync::watch;

use crate::inputs::streams::drain;

#[derive(Clone)]
pub enum Clock {
    System,
    /// Zero until `/clock` is first heard.
    Simulated(watch::Receiver<Duration>),
}

impl Clock {
    pub fn new(node: &mut Node, use_sim_time: bool) -> r2r::Result<Clock> {
        if !use_sim_time {
            return Ok(Clock::System);
        }
        let (sender, latest) = watch::channel(Duration::ZERO);
        let profile = QosProfile::default().best_effort().keep_last(1);
        drain(node.subscribe::<r2r::rosgraph_msgs::msg::Clock>("/clock", profile)?, move |message| {
            let seconds = message.clock.sec.try_into().unwrap_or(0);
            sender.send_replace(Duration::new(seconds, message.clock.nanosec));
        });
        Ok(Clock::Simulated(latest))
    }

    pub fn now(&self) -> Duration {
        match self {
            Clock::System => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
            Clock::Simulated(latest) => *latest.borrow(),
        }
    }
}
