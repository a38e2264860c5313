//! Follows changes to the map, the masks and the parameters.

use ctpo_planner::mission::Input;
use ctpo_planner::{Planner, WorldChange};

use crate::app::state::{App, CurrentTask, Stage};
use crate::maps::MapUpdate;
use crate::outputs::FAILED;
use crate::parameters::reader::Reader;
use crate::parameters::values::Parameters;

impl App {
    /// The node goes on with the last good map if one is refused.
    pub(super) fn update_map(&mut self, update: MapUpdate) {
        let planner_before = self.context.planner();
        let frame_before = self.context.frame();
        let had_map = self.context.maps.has_map();
        if let Err(problem) = self.context.maps.apply(update, &self.context.parameters) {
            self.map_was_refused = true;
            self.set_status(FAILED, &problem);
            return;
        }
        let follows_refusal = std::mem::take(&mut self.map_was_refused);
        match self.stage() {
            None if follows_refusal || (!had_map && self.context.outputs.is_waiting()) => self.wait_for_task(),
            Some(Stage::Solving(_) | Stage::Answered(_) | Stage::Refused)
                if follows_refusal || frame_before != self.context.frame() =>
            {
                self.solve_again();
            }
            _ => self.follow_change_since(&planner_before),
        }
    }

    pub(super) fn reread_parameters(&mut self) {
        let read = Parameters::read(&mut Reader::new(&self.context.parameter_store));
        match read {
            Ok(parameters) if parameters.mission.drive != self.context.parameters.mission.drive => {
                let warning =
                    "mission.drive is read only at start; the parameters stay as they were until it is set back";
                self.context.outputs.warn(warning);
            }
            Ok(parameters) => {
                let planner_before = self.context.planner();
                self.context.parameters = parameters;
                self.follow_change_since(&planner_before);
            }
            Err(problem) => {
                let warning = format!("parameter {problem}; the parameters stay as they were until that is mended");
                self.context.outputs.warn(&warning);
            }
        }
    }

    /// Comparing worlds costs as much as inflating the map, so it is done only in the stages that depend on one.
    fn follow_change_since(&mut self, before: &Planner) {
        let Some(current) = &self.current else { return };
        let planner = self.context.planner();
        match current.stage {
            Stage::Pending | Stage::Restoring(_) => {}
            Stage::Solving(_) | Stage::Answered(_) | Stage::Refused => {
                if !answer_still_stands(current, before, &planner) {
                    self.solve_again();
                }
            }
            Stage::Executing(_) => {
                if self.execution().is_some() && planner.change_since(before, &current.task) != WorldChange::None {
                    self.step_mission(Input::WorldChanged(Box::new(planner)));
                }
            }
        }
    }
}

fn answer_still_stands(current: &CurrentTask, before: &Planner, now: &Planner) -> bool {
    match (now.change_since(before, &current.task), current.stage.plan()) {
        (WorldChange::None, _) => true,
        // With fewer free cells no plan gets better, so one that is still valid is as good as it was.
        (WorldChange::Narrower, Some(plan)) => now.verify(&current.task, plan).is_ok_and(|misses| misses.is_empty()),
        _ => false,
    }
}
