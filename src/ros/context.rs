//! The node's links to the world: all that it has, apart from its task.

use std::error::Error;

use ctpo_planner::{MissionState, Planner, Task, Waypoint};
use r2r::std_msgs::msg::Header;
use tokio::sync::watch;

use crate::action::server::ActionServer;
use crate::driver::handle::Driver;
use crate::inputs::clock::Clock;
use crate::inputs::frames::{FrameNames, Frames};
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::inputs::subscriptions::subscribe;
use crate::maps::Maps;
use crate::messages::common::header;
use crate::outputs::diagnostics::Diagnostics;
use crate::outputs::topics::Outputs;
use crate::parameters::reader::Reader;
use crate::parameters::store::{Store, given_for};
use crate::parameters::values::Parameters;
use crate::solving::Question;

pub const WAITING_FOR_A_MAP: &str = "waiting for a map";

pub struct Context {
    pub parameters: Parameters,
    pub parameter_store: Store,
    pub maps: Maps,
    pub clock: Clock,
    frames: watch::Receiver<Frames>,
    pub outputs: Outputs,
    pub action: ActionServer,
    pub diagnostics: Diagnostics,
    /// `None` if the node was built without nav2_msgs. It is given goals only while `mission.drive` is set.
    pub driver: Option<Driver>,
    pub events: EventSender,
}

impl Context {
    pub fn new(ports: &mut Ports, events: EventSender) -> Result<Context, Box<dyn Error>> {
        let mut parameter_store = given_for(&ports.node.fully_qualified_name()?)?;
        let mut reader = Reader::new(&mut parameter_store);
        let parameters = Parameters::read(&mut reader).map_err(|problem| format!("parameter {problem}"))?;
        let unknown_names = reader.remove_unknown();

        let clock = Clock::new(ports, parameters.use_sim_time)?;
        let outputs = Outputs::new(&mut ports.node, clock.clone())?;
        for name in unknown_names {
            outputs.warn(&format!("the parameter '{name}' is unknown, and has no effect"));
        }
        let maps = Maps::from_files(&parameters)?;
        subscribe(ports, &parameters, &events)?;
        let frames = Frames::listen(ports, clock.clone())?;
        let driver = Driver::new(ports, &parameters.controller, clock.clone(), events.clone())?;
        let action = ActionServer::new(&mut ports.node, clock.clone())?;
        let diagnostics = Diagnostics::new(&mut ports.node)?;
        Ok(Context { parameters, parameter_store, maps, clock, frames, outputs, action, diagnostics, driver, events })
    }

    /// The map's frame, which all plans are in.
    pub fn frame(&self) -> String {
        self.maps.frame(&self.parameters).to_owned()
    }

    /// In that frame, and stamped now.
    pub fn header(&self) -> Header {
        header(&self.frame(), self.clock.now())
    }

    /// A planner for the map, the masks and the robot as they are now.
    pub fn planner(&self) -> Planner {
        self.maps.planner(&self.parameters)
    }

    /// The driver, if the node is to drive.
    pub fn active_driver(&self) -> Option<&Driver> {
        self.driver.as_ref().filter(|_| self.parameters.mission.drive)
    }

    /// Where the robot is, surely enough for a mission, or else what the node is waiting for.
    pub fn mission_position(&self) -> Result<[f64; 2], String> {
        match self.live_position() {
            Err(_) if !self.parameters.mission.drive => self.planning_position(),
            position => position.map_err(|problem| format!("waiting for the robot's pose: {problem}")),
        }
    }

    /// Where the robot is or last was, or else what the node is waiting for.
    pub fn planning_position(&self) -> Result<[f64; 2], String> {
        let names = self.frame_names();
        let position = self.live_position().ok().or_else(|| self.frames.borrow().last_known_position(names));
        position.ok_or_else(|| {
            format!("waiting for the robot's pose: tf from {} to {}, or initialpose", names.map, names.base)
        })
    }

    fn live_position(&self) -> Result<[f64; 2], String> {
        self.frames.borrow().live_position(self.frame_names(), self.clock.now(), self.parameters.transform_timeout)
    }

    fn frame_names(&self) -> FrameNames<'_> {
        FrameNames { map: self.maps.frame(&self.parameters), base: &self.parameters.base_frame }
    }

    /// Fails with what the node is waiting for, if it has no time yet or the task has no world.
    pub fn check_ready_for(&self, task: &Task) -> Result<(), String> {
        if self.parameters.use_sim_time && self.clock.now().is_zero() {
            return Err("waiting for /clock".into());
        }
        if !self.maps.has_map() && task.lacks_world() {
            return Err(WAITING_FOR_A_MAP.into());
        }
        Ok(())
    }

    /// What the task would be solved from now, or else what the node is waiting for.
    pub fn question(&self, task: &Task) -> Result<Question, String> {
        self.check_ready_for(task)?;
        let mut state = None;
        if !task.has_start() && task.has_geometry() {
            state = Some(MissionState::at(Waypoint::Point(self.planning_position()?)));
        }
        Ok(Question { planner: self.planner(), task: task.starting_now().map_err(|error| error.to_string())?, state })
    }
}
