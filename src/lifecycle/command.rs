//! What the life cycle asks of its owner.

use crate::lifecycle::progress::Progress;
use crate::lifecycle::question::Question;
use crate::lifecycle::request::Checkpoint;
use crate::lifecycle::step::Step;
use crate::lifecycle::ticket::Ticket;
use crate::mission::goal::Goal;
use crate::mission::outlook::Phase;
use crate::mission::protocol::Recovery;

/// Commands are carried out in order.
pub enum Command {
    /// Write the state file, and then call `Lifecycle::saved`. Only `StopDriving` is given out meanwhile.
    Save(Box<Checkpoint>),
    /// Pass this to `Runner::step`, and its report to `Lifecycle::take_report`.
    Step(Box<Step>),
    /// Call `Runner::cancel`, after any step that is still open.
    CancelRunner,
    /// Move the robot in place of any earlier motion, and pass how that ends to `Lifecycle::take_result`.
    Drive(Ticket, Box<Motion>),
    StopDriving,
    /// Solve this in place of any earlier replan, and pass the answer to `Lifecycle::take_result`.
    Replan(Ticket, Box<Question>),
    Publish(Box<Progress>),
    /// Answer the call that has this ticket.
    Reply(Ticket, Result<String, String>),
    /// End the oldest goal of the action that is still open, with this message.
    EndAction(Ending, String),
}

pub enum Motion {
    /// The goal is driven from this position.
    Follow(Goal, [f64; 2]),
    Recover(Recovery),
}

/// How a request ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Completed,
    NoPlan,
    Missed,
    Failed,
    Cancelled,
    Replaced,
}

impl Ending {
    /// `None` for a mission that has not ended.
    pub(super) fn of(phase: Phase) -> Option<Ending> {
        match phase {
            Phase::Completed => Some(Ending::Completed),
            Phase::Missed => Some(Ending::Missed),
            Phase::Failed => Some(Ending::Failed),
            Phase::Cancelled => Some(Ending::Cancelled),
            Phase::Planning | Phase::Driving | Phase::Waiting | Phase::Working | Phase::Paused => None,
        }
    }

    pub(super) fn phase(self) -> Phase {
        match self {
            Ending::Completed => Phase::Completed,
            Ending::Missed => Phase::Missed,
            Ending::NoPlan | Ending::Failed => Phase::Failed,
            Ending::Cancelled | Ending::Replaced => Phase::Cancelled,
        }
    }
}
