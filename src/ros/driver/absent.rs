//! The driver of a node that was built without nav2_msgs: there can be none.

use std::error::Error;

use r2r::Node;
use r2r::nav_msgs::msg::Path;

use crate::inputs::clock::Clock;
use crate::inputs::event::Ticket;
use crate::inputs::inbox::EventSender;
use crate::parameters::values::ControllerParameters;

pub enum Driver {}

impl Driver {
    pub fn new(_: &mut Node, _: &ControllerParameters, _: Clock, _: EventSender) -> Result<Driver, Box<dyn Error>> {
        Err("mission.drive is set, but this package was built without nav2_msgs; install it and build again".into())
    }

    pub fn follow(&self, _: Path) -> Ticket {
        match *self {}
    }

    pub fn stop(&self) {
        match *self {}
    }

    pub async fn shut_down(self) {
        match self {}
    }
}
