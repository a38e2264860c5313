//! Begins, steps, holds and ends the mission.

use std::time::Duration;

use ctpo_planner::mission::{Input, Phase, SavedMission};
use ctpo_planner::{Error, Plan, Task};

use crate::app::drivable::check_drivable;
use crate::app::state::{Answered, App, CurrentTask, Saved, Stage, Start};
use crate::context::{Context, WAITING_FOR_A_MAP};
use crate::execution::{Execution, save};
use crate::messages::progress;
use crate::outputs::topics::FAILED;

/// A robot this near the start of the published plan, in metres, follows that plan; any other gets a new one.
const NEAR_THE_START: f64 = 0.3;
/// A clock that is no more than these seconds behind a saved mission has only been corrected.
const CLOCK_JITTER: f64 = 1.0;

/// Why no mission has begun.
enum Hindrance {
    /// For now, with what it is waiting for.
    Waiting(String),
    /// For good.
    Refused(String),
}

impl App {
    pub(super) fn begin_mission_if_ready(&mut self) {
        let has_plan_to_start = self.has_plan_to_start();
        let Some(current) = self.current.as_mut().filter(|current| current.start == Start::Asked) else { return };
        let (attempt, first_input) = match &current.stage {
            Stage::Saved(saved) => (resume(&saved.mission, &self.context), first_input_of(saved, &self.context)),
            Stage::Answered(answered) if has_plan_to_start => (start(answered, &mut self.context), Input::Tick),
            _ => return,
        };
        match attempt {
            Ok(execution) => {
                current.start = Start::NotAsked;
                current.stage = Stage::Executing(Box::new(execution));
                self.context.outputs.end_wait(&self.task_name(), "the mission is under way");
                self.step_mission(first_input);
            }
            Err(Hindrance::Waiting(message)) => self.wait_for(&message),
            Err(Hindrance::Refused(problem)) => {
                current.start = Start::NotAsked;
                let message = self.report_no_start(&problem);
                self.set_status(FAILED, &message);
            }
        }
    }

    /// Says so on `~/progress`, and gives what it said.
    pub(super) fn report_no_start(&mut self, problem: &str) -> String {
        let message = format!("the mission cannot start: {problem}");
        self.context.outputs.progress(progress::without_mission(
            &Phase::Failed.to_string(),
            &self.task_name(),
            &message,
        ));
        message
    }

    /// Does nothing unless a mission is under way. One that stops early is kept, so that it can be resumed.
    pub(super) fn step_mission(&mut self, input: Input) {
        let Some(CurrentTask { stage: Stage::Executing(execution), .. }) = &mut self.current else { return };
        if execution.mission.phase().is_over() {
            return;
        }
        execution.step(input, &mut self.context);
        if execution.mission.phase().is_over() && execution.saved().can_be_reopened() {
            self.current = Some(CurrentTask::of_saved(execution.saved(), execution.mission.outlook().message));
        }
    }

    /// Pauses the mission, and sets it up afresh for the world and the settings as they are now, once they allow that.
    pub(super) fn suspend_mission(&mut self, why: String) {
        self.step_mission(Input::PauseFor(why.clone()));
        if let Some(execution) = self.execution() {
            self.current = Some(CurrentTask::of_saved(execution.saved(), why));
        }
    }

    /// Pauses a mission that has been asked for, but is not under way yet.
    pub(super) fn hold_pending_mission(&mut self, why: &str) {
        if self.saved_mission().is_some() {
            self.change_saved_mission(|saved| {
                saved.mission.phase = Phase::Paused;
                saved.message = why.to_owned();
            });
        } else {
            self.set_start(Start::Held);
            self.context.outputs.progress(progress::without_mission(
                &Phase::Paused.to_string(),
                &self.task_name(),
                why,
            ));
        }
    }

    /// Changes the mission that is saved, if there is one, in the state file and on `~/progress` too.
    pub(super) fn change_saved_mission(&mut self, change: impl FnOnce(&mut Saved)) {
        if let Some(CurrentTask { stage: Stage::Saved(saved), .. }) = &mut self.current {
            change(saved);
            save(&saved.mission, &self.context);
            self.report_saved_mission();
        }
    }

    pub(super) fn report_saved_mission(&mut self) {
        if let Some(CurrentTask { stage: Stage::Saved(saved), .. }) = &self.current {
            self.context.outputs.progress(progress::of_saved(self.context.header(), &saved.mission, &saved.message));
        }
    }

    /// Cancels the mission, whether it is under way or only saved, so that no restart takes it up again.
    pub(super) fn end_mission(&mut self) {
        self.step_mission(Input::Cancel);
        self.change_saved_mission(|saved| {
            saved.mission.phase = Phase::Cancelled;
            saved.message = "cancelled".into();
        });
    }
}

fn start(Answered { question, answer, .. }: &Answered, context: &mut Context) -> Result<Execution, Hindrance> {
    let position = starting_position(&question.task, context)?;
    let refused = |error: Error| Hindrance::Refused(error.to_string());
    let task = question.task.starting_now().map_err(refused)?;
    // With `starts_at: now`, a plan that has waited has other times of day than the mission.
    let plan = answer.plan().filter(|plan| starts_near(plan, position) && plan.starts_at == task.starts_at());
    let mut execution = Execution::start(&task, position, plan, context).map_err(refused)?;
    if plan.is_some() {
        // The plan's stamps now count from the mission's real start.
        let frame = context.frame();
        execution.scene = question.scene(answer);
        context.outputs.show(answer, execution.scene.as_ref(), execution.origin(&frame), Duration::ZERO);
    }
    Ok(execution)
}

/// It is never refused: the pose may only be wrong until the robot has localised, and the mission must not be lost for that.
fn resume(saved: &SavedMission, context: &Context) -> Result<Execution, Hindrance> {
    let problem = match starting_position(&saved.task, context) {
        Ok(position) => match Execution::resume(saved, position, context) {
            Ok(execution) => return Ok(execution),
            Err(error) => error.to_string(),
        },
        Err(Hindrance::Refused(problem)) => problem,
        Err(waiting) => return Err(waiting),
    };
    Err(Hindrance::Waiting(format!("waiting to resume the mission: {problem}")))
}

fn first_input_of(Saved { mission, message, is_unattended }: &Saved, context: &Context) -> Input {
    let set_back = mission.began + mission.state.now.seconds() - context.clock.now().as_secs_f64();
    if mission.phase == Phase::Paused {
        Input::PauseFor(message.clone())
    } else if *is_unattended && set_back > CLOCK_JITTER {
        Input::PauseFor(format!("the clock was set back by {set_back:.0} s since the mission was saved"))
    } else {
        Input::Tick
    }
}

/// Where the robot is, once all else is there that a mission needs.
fn starting_position(task: &Task, context: &Context) -> Result<[f64; 2], Hindrance> {
    context.check_ready_for(task).map_err(Hindrance::Waiting)?;
    check_drivable(task, context).map_err(Hindrance::Refused)?;
    // A task file's own map is good enough to plan on, but need not be where the robot is.
    if context.parameters.mission.drive && !context.maps.has_map() {
        return Err(Hindrance::Waiting(WAITING_FOR_A_MAP.into()));
    }
    context.mission_position().map_err(Hindrance::Waiting)
}

fn starts_near(plan: &Plan, [x, y]: [f64; 2]) -> bool {
    let Some(first_leg) = plan.legs.first() else { return true };
    first_leg.coordinates().first().is_some_and(|[start_x, start_y]| (start_x - x).hypot(start_y - y) <= NEAR_THE_START)
}
