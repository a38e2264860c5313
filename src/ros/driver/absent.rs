//! The driver of a node that was built without nav2_msgs: there can be none.

use std::error::Error;

use ctpo_planner::internal::Ticket;
use ctpo_planner::mission::Recovery;
use r2r::nav_msgs::msg::Path;

use crate::inputs::clock::Clock;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::parameters::values::ControllerParameters;

pub enum Driver {}

impl Driver {
    pub fn new(
        _: &mut Ports,
        _: &ControllerParameters,
        _: Clock,
        _: EventSender,
    ) -> Result<Option<Driver>, Box<dyn Error>> {
        Ok(None)
    }

    pub fn follow(&self, _: Ticket, _: Path, _: &ControllerParameters) {
        match *self {}
    }

    pub fn recover(&self, _: Ticket, _: Recovery) {
        match *self {}
    }

    pub fn stop(&self) {
        match *self {}
    }

    pub fn cancel_inherited_goals(&self) -> bool {
        match *self {}
    }

    pub fn halted(&self) -> std::future::Ready<bool> {
        match *self {}
    }

    pub fn may_be_moving(&self) -> bool {
        match *self {}
    }

    pub async fn shut_down(self) -> bool {
        match self {}
    }
}
