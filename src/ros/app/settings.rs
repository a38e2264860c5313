//! Follows changes to the parameters, the map and the masks. A value that will not do is rejected, with the reason.

use r2r::rcl_interfaces::msg::{Parameter, SetParametersResult};
use r2r::rcl_interfaces::srv::{SetParameters, SetParametersAtomically};

use crate::app::state::App;
use crate::maps::MapUpdate;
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

    /// The node goes on with the last good map if one is refused.
    pub(super) fn update_map(&mut self, update: MapUpdate) {
        let frame_before = self.context.frame();
        if let Err(problem) = self.context.maps.apply(update, &self.context.parameters) {
            return self.context.outputs.refuse_map(&self.task_name(), &problem);
        }
        match self.context.maps.drop_masks_in_other_frames(&self.context.parameters) {
            Ok(()) => self.context.outputs.accept_map(),
            Err(problem) => self.context.outputs.refuse_map(&self.task_name(), &problem),
        }
        self.follow_world(&frame_before);
    }

    fn set_parameters(&mut self, changes: &[Parameter]) -> SetParametersResult {
        match self.try_to_set(changes) {
            Ok(()) => SetParametersResult { successful: true, reason: String::new() },
            Err(problem) => SetParametersResult { successful: false, reason: ros_text(&problem) },
        }
    }

    fn try_to_set(&mut self, changes: &[Parameter]) -> Result<(), String> {
        let mut store = self.context.parameter_store.clone();
        let parameters = change(&mut store, changes)?;
        let state_file = &self.context.parameters.mission.state_file;
        if state_file.is_some() && parameters.mission.state_file != *state_file && self.lifecycle.needs_state_file() {
            return Err("mission.state_file holds a mission that can still go on; cancel that first".into());
        }
        // The store has each value in its parameter's type, which need not be the type that was sent.
        let as_stored = |Parameter { name, .. }: &Parameter| {
            store.get(name).map(|value| Parameter { name: name.clone(), value: value.to_message() })
        };
        self.context.outputs.parameters_changed(changes.iter().filter_map(as_stored).collect());
        self.context.parameter_store = store;
        self.take_parameters(parameters);
        Ok(())
    }

    fn take_parameters(&mut self, parameters: Parameters) {
        let frame_before = self.context.frame();
        let before = std::mem::replace(&mut self.context.parameters, parameters);
        self.lifecycle.set_policy(self.context.policy());
        self.follow_world(&frame_before);
        if self.context.parameters.robot != before.robot {
            self.solve_again();
        }
    }

    /// Only a new frame is dealt with here. Finding any other change is slow, and is left to those that hold the old planner.
    fn follow_world(&mut self, frame_before: &str) {
        self.context.renew_planner();
        let frame = self.context.frame();
        if frame != frame_before {
            self.lifecycle.suspend(format!("the map's frame has changed from '{frame_before}' to '{frame}'"));
            self.solve_again();
        }
    }
}
