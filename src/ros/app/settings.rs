//! Follows changes to the parameters. A value that will not do is rejected, with the reason.

use r2r::rcl_interfaces::msg::{Parameter, SetParametersResult};
use r2r::rcl_interfaces::srv::{SetParameters, SetParametersAtomically};

use crate::app::state::{App, Stage, Start};
use crate::messages::common::ros_text;
use crate::parameters::services::{ParameterRequest, change};
use crate::parameters::values::Parameters;

impl App {
    /// A change has taken effect by the time that it is answered.
    pub(super) fn serve_parameters(&mut self, request: ParameterRequest) {
        match request {
            ParameterRequest::Query(query) => query.answer(&self.context.parameter_store),
            ParameterRequest::Set(request) => {
                let results = request.message.parameters.chunks(1).map(|one| self.set_parameters(one)).collect();
                request.respond(SetParameters::Response { results }).ok();
            }
            ParameterRequest::SetAtomically(request) => {
                let result = self.set_parameters(&request.message.parameters);
                request.respond(SetParametersAtomically::Response { result }).ok();
            }
        }
    }

    fn set_parameters(&mut self, changes: &[Parameter]) -> SetParametersResult {
        match change(&mut self.context.parameter_store, changes) {
            Ok(parameters) => {
                self.take_parameters(parameters);
                self.context.outputs.parameters_changed(changes);
                SetParametersResult { successful: true, reason: String::new() }
            }
            Err(problem) => SetParametersResult { successful: false, reason: ros_text(&problem) },
        }
    }

    fn take_parameters(&mut self, parameters: Parameters) {
        let planner_before = self.context.planner();
        let before = std::mem::replace(&mut self.context.parameters, parameters);
        let drives = self.context.parameters.mission.drive;
        if drives != before.mission.drive {
            self.suspend_mission(format!("mission.drive has been set to {drives}"));
        }
        match self.stage() {
            Some(Stage::Solving(_) | Stage::Answered(_) | Stage::Refused)
                if self.context.parameters.robot != before.robot =>
            {
                self.solve_again();
            }
            _ => self.follow_change_since(&planner_before),
        }
        // A start that was asked of a node that only watches is no leave to drive.
        if drives && !before.mission.drive && self.start_is(Start::Asked) {
            self.hold_pending_mission("mission.drive has been set to true");
        }
        let autostart_ends = before.mission.autostart && !self.context.parameters.mission.autostart;
        if autostart_ends && self.saved_mission().is_none() && self.goal.is_none() {
            self.set_start(Start::NotAsked);
        }
    }
}
