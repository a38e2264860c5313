//! Stands in for the driver where nav2_msgs is absent.

use std::sync::mpsc::Sender;

use r2r::Node;
use r2r::nav_msgs::msg::Path;

use crate::Fallible;
use crate::clock::Clock;
use crate::inputs::Event;
use crate::parameters::Controller;

pub enum Driver {}

impl Driver {
    pub fn new(_: &mut Node, _: &Controller, _: &Clock, _: &Sender<Event>) -> Fallible<Driver> {
        Err("mission.drive is set, but this package was built without nav2_msgs; install it and build again".into())
    }

    pub fn follow(&self, _: u64, _: Path) {
        match *self {}
    }

    pub fn halt(&self) {
        match *self {}
    }

    pub fn shut_down(self) {}
}
