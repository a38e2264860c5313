//! What goes into a mission, and what comes out.

use crate::error::Error;
use crate::mission::goal::Goal;
use crate::plan::answer::Answer;
use crate::plan::state::MissionState;
use crate::planner::handle::Planner;

/// What happens to a mission. One that does not apply at the moment is ignored.
#[non_exhaustive]
pub enum Input {
    /// Nothing but that time has passed and the robot may have moved.
    Tick,
    /// The answer to the last [`Command::Replan`].
    Planned(Box<Result<Answer, Error>>),
    /// The controller has reached the goal of the last [`Command::Drive`].
    Arrived,
    /// The controller has given that goal up, for this reason. If that keeps happening, something may be in the way.
    DriveFailed(String),
    /// The application has done the [awaited event](crate::mission::Mission::awaited_event).
    EventDone,
    /// It could not do that event, for this reason.
    EventFailed(String),
    /// The map, a mask or the robot has changed, and is now as this planner has it.
    WorldChanged(Box<Planner>),
    /// Stops the robot. The mission's clock runs on.
    Pause,
    /// Ends a pause.
    Resume,
    /// Stops the robot, and ends the mission.
    Cancel,
    /// Like [`Input::DriveFailed`], for a reason that no other route would mend: the controller is down, say.
    ControllerFailed(String),
    /// Like [`Input::Pause`], with a reason to tell.
    PauseFor(String),
    /// The robot's position is no longer known, for this reason. It stands until [`Input::PoseFound`].
    PoseLost(String),
    /// The position that comes with this is known to be true.
    PoseFound,
    /// Leaves this event out, even if it is in progress. It counts as not due: its bounds do not bind, and what comes
    /// after it does not wait for it.
    Skip(String),
    /// Takes back the robot's entry into this region, for example after a wrong pose. Work that is done stays done.
    ForgetRegion(String),
}

/// What a mission asks of its owner.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Command {
    /// Call [`Planner::replan`] with this state, and pass the result in as [`Input::Planned`]. It replaces any request
    /// that is still open, whose result must then not be passed in.
    Replan(MissionState),
    /// Drive this goal, and then pass in [`Input::Arrived`] or [`Input::DriveFailed`]. It replaces any goal that is being
    /// driven, whose result must then not be passed in.
    Drive(Goal),
    /// Give up the goal that is being driven, and stand still.
    StopDriving,
    /// This answer is now being followed, or is why the mission cannot go on. It is only for display.
    Show(Box<Answer>),
    /// Carry out this recovery, and then pass in [`Input::Arrived`] or [`Input::DriveFailed`]. In all else it is like a
    /// goal. It comes only with [`Settings::recoveries`](crate::mission::Settings::recoveries).
    Recover(Recovery),
}

/// A short motion that frees a robot whose controller fails, as Nav2's behaviour server makes them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Recovery {
    /// Drive straight backwards by this many metres.
    BackUp(f64),
    /// Turn on the spot by this many radians, anticlockwise.
    Spin(f64),
}
