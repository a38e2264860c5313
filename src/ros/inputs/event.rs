//! What the loop is told.

use std::any::Any;

use ctpo_planner::internal::{Edit, Report, Ticket};
use ctpo_planner::mission::Input;
use ctpo_planner::{Location, Progress, Task};
use r2r::ServiceRequest;
use r2r::ctpo_planner::srv::PlanTask;

use crate::action::protocol::{ActionRequest, Ending, GoalId};
use crate::checking::Checked;
use crate::execution::Drawing;
use crate::maps::MapUpdate;
use crate::parameters::services::ParameterRequest;

/// Something that happened to the node. The events of a task are the library's business, and never this type.
pub enum NodeEvent {
    Map(MapUpdate),
    Task(Box<ReadTask>),
    PlanTask(Box<ServiceRequest<PlanTask::Service>>, Box<ReadTask>),
    Control(Control, Responder),
    Edit(Edit, Responder),
    Parameters(Box<ParameterRequest>),
    Action(Box<ActionRequest>),
    GoalRead(GoalId, Box<ReadTask>),
    /// The robot has stopped, or has been given long enough to.
    ActionEnded(Box<Ending>),
    Click(Click),
    ClickControl(ClickControl, Responder),
    SolveProgressed(Ticket, Progress),
    /// A solve of the task has ended, or a check on a newer map.
    Checked(Ticket, Box<Checked>),
    /// The state file has been written, or could not be.
    Saved,
    Stepped(Box<Report>, Box<Drawing>),
    MissionDrawn(Box<Drawing>),
    /// The answer to one of the mission's replans.
    MissionResult(Ticket, Input),
    #[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver sends it"))]
    GoalEnded(Ticket, GoalEnding),
    /// Someone else has given the controller a goal, as this text says.
    #[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver sends it"))]
    RivalGoal(String),
    /// Work beside the loop has panicked.
    Panic(Box<dyn Any + Send>),
}

/// A service's message if it succeeds, or else why it refuses.
pub type Reply = Result<String, String>;

/// Answers one call of a service.
pub type Responder = Box<dyn FnOnce(Reply) + Send>;

/// A task as it was read, or else why it could not be.
pub struct ReadTask {
    pub task: Result<Task, String>,
    /// The name and the frame that its message gives, if any.
    pub name: String,
    pub frame: String,
}

impl ReadTask {
    pub fn without_message(task: Result<Task, String>) -> ReadTask {
        ReadTask { task, name: String::new(), frame: String::new() }
    }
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
