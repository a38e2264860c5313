//! Begins, steps and ends the mission.

use std::time::Duration;

use ctpo_planner::mission::{Input, Phase, SavedMission};
use ctpo_planner::{Plan, Task};

use crate::app::state::{Answered, App, CurrentTask, Stage};
use crate::context::Context;
use crate::execution::Execution;
use crate::messages::plan::Origin;
use crate::messages::progress;
use crate::outputs::{FAILED, WAITING};

/// A robot this near the start of the published plan, in metres, follows that plan; any other gets a new one.
const NEAR_THE_START: f64 = 0.3;

/// Why no mission has begun.
enum Hindrance {
    /// For now, with what it is waiting for.
    Waiting(String),
    /// For good.
    Refused(String),
}

impl App {
    pub(super) fn begin_mission_if_ready(&mut self) {
        let Some(current) = &mut self.current else { return };
        let attempt = match &current.stage {
            Stage::Restoring(saved) => resume(saved, &self.context),
            Stage::Answered(answered) if current.wants_start && answered.answer.plan().is_some() => {
                start(answered, &mut self.context)
            }
            _ => return,
        };
        match attempt {
            Ok(execution) => {
                current.wants_start = false;
                current.stage = Stage::Executing(Box::new(execution));
                self.step_mission(Input::Tick);
            }
            Err(Hindrance::Waiting(message)) => self.set_status(WAITING, &message),
            Err(Hindrance::Refused(problem)) => {
                current.wants_start = false;
                let message = format!("the mission cannot start: {problem}");
                self.context.outputs.progress(&progress::without_mission(&Phase::Failed.to_string(), &message));
                self.set_status(FAILED, &message);
            }
        }
    }

    /// Does nothing unless a mission is under way.
    pub(super) fn step_mission(&mut self, input: Input) {
        if let Some(CurrentTask { stage: Stage::Executing(execution), .. }) = &mut self.current
            && !execution.mission.phase().is_over()
        {
            execution.step(input, &mut self.context);
        }
    }

    /// Cancels the mission, whether it is under way or only saved, so that no restart takes it up again.
    pub(super) fn end_mission(&mut self) {
        self.step_mission(Input::Cancel);
        if let Some(CurrentTask { stage: Stage::Restoring(saved), .. }) = &mut self.current
            && let Some(path) = &self.context.parameters.mission.state_file
        {
            saved.phase = Phase::Cancelled;
            if let Err(error) = saved.save(path) {
                self.context.outputs.warn(&error.to_string());
            }
        }
    }
}

/// Fails if the task can never be carried out here.
pub(super) fn check_drivable(task: &Task, context: &Context) -> Result<(), String> {
    if !task.has_geometry() {
        return Err("a task on a graph or matrix has no coordinates to follow".into());
    }
    let minds_rotation = context.driver.is_some() && !context.parameters.mission.allow_rotated_map;
    if minds_rotation
        && let Ok(Some(map)) = context.planner().map_for(task)
        && map.is_rotated()
    {
        let advice = "set mission.allow_rotated_map to drive anyway";
        return Err(format!("the map's origin is rotated, which Nav2's costmaps ignore; {advice}"));
    }
    Ok(())
}

fn start(Answered { question, answer }: &Answered, context: &mut Context) -> Result<Execution, Hindrance> {
    let position = starting_position(&question.task, context)?;
    let plan = answer.plan().filter(|plan| starts_near(plan, position));
    let execution = Execution::start(&question.task, position, plan, context)
        .map_err(|error| Hindrance::Refused(error.to_string()))?;
    if plan.is_some() {
        // The plan's stamps now count from the mission's real start.
        let origin = Origin { frame: &context.frame(), began: execution.began };
        context.outputs.show(answer, question.scene(answer).as_ref(), origin, Duration::ZERO);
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

/// Where the robot is, once all else is there that a mission needs.
fn starting_position(task: &Task, context: &Context) -> Result<[f64; 2], Hindrance> {
    context.check_ready_for(task).map_err(Hindrance::Waiting)?;
    match context.position() {
        // Only a task that could use a pose waits for one.
        Err(waiting_for) if task.has_geometry() => Err(Hindrance::Waiting(waiting_for)),
        position => {
            check_drivable(task, context).map_err(Hindrance::Refused)?;
            position.map_err(Hindrance::Waiting)
        }
    }
}

fn starts_near(plan: &Plan, [x, y]: [f64; 2]) -> bool {
    let Some(first_leg) = plan.legs.first() else { return true };
    first_leg.path[0].point().is_some_and(|[start_x, start_y]| (start_x - x).hypot(start_y - y) <= NEAR_THE_START)
}
