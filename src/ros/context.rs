//! The node's links to the world: all that it has, apart from its task.

use std::error::Error;

use ctpo_planner::{MissionState, Planner, Task, Waypoint};
use r2r::Node;
use tokio::sync::watch;

use crate::driver::handle::Driver;
use crate::inputs::clock::Clock;
use crate::inputs::frames::Frames;
use crate::inputs::inbox::EventSender;
use crate::inputs::subscriptions::subscribe;
use crate::maps::Maps;
use crate::outputs::Outputs;
use crate::parameters::reader::{Reader, Store};
use crate::parameters::values::Parameters;
use crate::solving::Question;

pub struct Context {
    pub parameters: Parameters,
    pub parameter_store: Store,
    pub maps: Maps,
    pub clock: Clock,
    frames: watch::Receiver<Frames>,
    pub outputs: Outputs,
    /// `None` unless `mission.drive` is set.
    pub driver: Option<Driver>,
    pub events: EventSender,
}

impl Context {
    pub fn new(node: &mut Node, events: EventSender) -> Result<Context, Box<dyn Error>> {
        let parameter_store = node.params.clone();
        let mut reader = Reader::new(&parameter_store);
        let parameters = Parameters::read(&mut reader).map_err(|problem| format!("parameter {problem}"))?;
        let unknown_names = reader.names_not_read();
        drop(reader);

        let clock = Clock::new(node, parameters.use_sim_time)?;
        let outputs = Outputs::new(node, clock.clone())?;
        for name in unknown_names {
            outputs.warn(&format!("the parameter '{name}' is unknown, and has no effect"));
        }
        let maps = Maps::from_files(&parameters)?;
        subscribe(node, &events)?;
        let frames = Frames::listen(node)?;
        let mut driver = None;
        if parameters.mission.drive {
            driver = Some(Driver::new(node, &parameters.controller, clock.clone(), events.clone())?);
        }
        Ok(Context { parameters, parameter_store, maps, clock, frames, outputs, driver, events })
    }

    /// The map's frame, which all plans are in.
    pub fn frame(&self) -> String {
        self.maps.frame(&self.parameters).to_owned()
    }

    /// A planner for the map, the masks and the robot as they are now.
    pub fn planner(&self) -> Planner {
        self.maps.planner(&self.parameters)
    }

    /// Where the robot is, or else what the node is waiting for.
    pub fn position(&self) -> Result<[f64; 2], String> {
        let map_frame = self.maps.frame(&self.parameters);
        let base_frame = &self.parameters.base_frame;
        let position = self.frames.borrow().robot_position(map_frame, base_frame);
        position
            .ok_or_else(|| format!("waiting for the robot's pose: tf from {map_frame} to {base_frame}, or initialpose"))
    }

    /// Fails with what the node is waiting for, if it has no time yet or the task has no world.
    pub fn check_ready_for(&self, task: &Task) -> Result<(), String> {
        if self.parameters.use_sim_time && self.clock.now().is_zero() {
            return Err("waiting for /clock".into());
        }
        if !self.maps.has_map() && task.lacks_world() {
            return Err("waiting for a map".into());
        }
        Ok(())
    }

    /// What the task would be solved from now, or else what the node is waiting for.
    pub fn question(&self, task: &Task) -> Result<Question, String> {
        self.check_ready_for(task)?;
        let mut state = None;
        if !task.has_start() && task.has_geometry() {
            state = Some(MissionState::at(Waypoint::Point(self.position()?)));
        }
        Ok(Question { planner: self.planner(), task: task.clone(), state })
    }
}
