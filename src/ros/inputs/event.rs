//! What the loop is told.

use std::sync::atomic::{AtomicU64, Ordering};

use ctpo_planner::{Answer, Error, Location, Progress};
use r2r::ServiceRequest;
use r2r::ctpo_planner::msg;
use r2r::ctpo_planner::srv::{FinishEvent, PlanTask, SkipEvent};
use r2r::std_srvs::srv::Trigger;

use crate::action::protocol::{ActionRequest, Ending};
use crate::maps::MapUpdate;
use crate::parameters::services::ParameterRequest;

/// Something that happened to the node. The events of a task are the library's business, and never this type.
pub enum NodeEvent {
    Map(MapUpdate),
    Task(Box<msg::Task>),
    TaskText(String),
    PlanTask(Box<ServiceRequest<PlanTask::Service>>),
    Control(Control, ServiceRequest<Trigger::Service>),
    FinishEvent(ServiceRequest<FinishEvent::Service>),
    SkipEvent(ServiceRequest<SkipEvent::Service>),
    Parameters(Box<ParameterRequest>),
    Action(Box<ActionRequest>),
    /// The robot has stopped, or has been given long enough to.
    ActionEnded(Box<Ending>),
    Click(Click),
    ClickControl(ClickControl, ServiceRequest<Trigger::Service>),
    SolveProgressed(Ticket, Progress),
    SolveEnded(Ticket, Box<Result<Answer, Error>>),
    #[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver sends it"))]
    GoalEnded(Ticket, GoalEnding),
}

/// How a goal that the node still wanted has ended, and why.
#[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver makes these"))]
pub enum GoalEnding {
    Arrived,
    /// The controller gave up, perhaps as something is in the way.
    Obstructed(String),
    /// The controller is down, or set up wrongly.
    Failed(String),
    /// Someone else has cancelled or replaced it.
    Overruled(String),
}

/// The services that take no argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Start,
    Pause,
    Resume,
    Cancel,
}

/// A point or a pose from one of RViz's tools.
pub struct Click {
    pub frame: String,
    pub location: Location,
}

#[derive(Clone, Copy)]
pub enum ClickControl {
    Undo,
    Clear,
    Save,
}

/// Names one solve or one goal, so that late news of an old one is known for what it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Ticket(u64);

impl Ticket {
    pub fn issue() -> Ticket {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Ticket(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl NodeEvent {
    /// Whether there is no point in handling this event once `later` has come.
    pub fn is_superseded_by(&self, later: &NodeEvent) -> bool {
        match (self, later) {
            (NodeEvent::Map(MapUpdate::Grid(layer, _)), NodeEvent::Map(MapUpdate::Grid(later, _))) => layer == later,
            #[cfg(feature = "nav2_msgs")]
            (NodeEvent::Map(MapUpdate::NamedMask(mask, _)), NodeEvent::Map(MapUpdate::NamedMask(later, _))) => {
                mask == later
            }
            _ => false,
        }
    }
}
