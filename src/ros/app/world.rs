//! Follows changes to the map and the masks.

use ctpo_planner::mission::Input;
use ctpo_planner::{Planner, WorldChange};

use crate::app::drivable::check_drivable;
use crate::app::state::{App, Stage};
use crate::maps::MapUpdate;
use crate::outputs::topics::FAILED;

impl App {
    /// The node goes on with the last good map if one is refused.
    pub(super) fn update_map(&mut self, update: MapUpdate) {
        let planner_before = self.context.planner();
        let frame_before = self.context.frame();
        let had_map = self.context.maps.has_map();
        if let Err(problem) = self.context.maps.apply(update, &self.context.parameters) {
            return self.report_refused_map(&problem);
        }
        let stray_mask = self.context.maps.drop_masks_in_other_frames(&self.context.parameters);
        let follows_refusal = std::mem::take(&mut self.map_was_refused);
        let frame = self.context.frame();
        match self.stage() {
            None if follows_refusal || (!had_map && self.context.outputs.is_waiting()) => self.wait_for_task(),
            Some(Stage::Solving(_) | Stage::Answered(_) | Stage::Refused)
                if follows_refusal || frame_before != frame =>
            {
                self.solve_again();
            }
            Some(Stage::Executing(_)) if frame_before != frame => {
                self.suspend_mission(format!("the map's frame has changed from '{frame_before}' to '{frame}'"));
            }
            _ => self.follow_change_since(&planner_before),
        }
        if let Err(problem) = stray_mask {
            self.report_refused_map(&problem);
        }
    }

    fn report_refused_map(&mut self, problem: &str) {
        self.map_was_refused = true;
        self.set_status(FAILED, problem);
    }

    /// Comparing worlds costs as much as inflating the map, so it is done only in the stages that depend on one.
    pub(super) fn follow_change_since(&mut self, before: &Planner) {
        let Some(current) = &self.current else { return };
        match current.stage {
            Stage::Solving(_) | Stage::Answered(_) | Stage::Refused => self.keep_answer_true(before),
            Stage::Executing(_) if self.execution().is_some() => {
                let planner = self.context.planner();
                if let Err(problem) = check_drivable(&current.task, &self.context) {
                    self.suspend_mission(problem);
                } else if planner.change_since(before, &current.task) != WorldChange::None {
                    self.step_mission(Input::WorldChanged(Box::new(planner)));
                }
            }
            Stage::Pending | Stage::Saved(_) | Stage::Executing(_) => {}
        }
    }
}
