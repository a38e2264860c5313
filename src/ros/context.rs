//! The node's links to the world: all that it has, apart from its task.

use std::error::Error;
use std::sync::Arc;

use ctpo_planner::internal::{Policy, Question, Wait};
use ctpo_planner::{MissionState, Planner, Task, Waypoint};
use r2r::std_msgs::msg::Header;
use tokio::sync::watch;

use crate::action::server::ActionServer;
use crate::checking::Checker;
use crate::driver::handle::Driver;
use crate::inputs::clock::Clock;
use crate::inputs::frames::{FrameNames, Frames};
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::inputs::reader::TaskReader;
use crate::inputs::subscriptions::subscribe;
use crate::maps::Maps;
use crate::messages::common::header;
use crate::outputs::diagnostics::Diagnostics;
use crate::outputs::status::StatusBoard;
use crate::outputs::topics::Outputs;
use crate::parameters::reader::Reader;
use crate::parameters::store::{Store, given_for};
use crate::parameters::values::Parameters;

pub struct Context {
    pub parameters: Parameters,
    pub parameter_store: Store,
    pub maps: Maps,
    /// It is made anew whenever the maps or the parameters change.
    planner: watch::Sender<Arc<Planner>>,
    pub clock: Clock,
    frames: watch::Receiver<Frames>,
    pub outputs: Outputs,
    pub action: ActionServer,
    pub diagnostics: Diagnostics,
    /// `None` if the node was built without nav2_msgs. It is given goals only while `mission.drive` is set.
    pub driver: Option<Driver>,
    pub reader: TaskReader,
    pub events: EventSender,
}

impl Context {
    pub fn new(ports: &mut Ports, events: EventSender) -> Result<Context, Box<dyn Error>> {
        let mut parameter_store = given_for(&ports.node.fully_qualified_name()?)?;
        let mut reader = Reader::new(&mut parameter_store);
        let parameters = Parameters::read(&mut reader).map_err(|problem| format!("parameter {problem}"))?;
        let unknown_names = reader.remove_unknown();

        let clock = Clock::new(ports, parameters.use_sim_time)?;
        let outputs =
            Outputs::new(&mut ports.node, clock.clone(), StatusBoard::new(parameters.map_is_latched), &events)?;
        for name in unknown_names {
            outputs.log.warn(&format!("the parameter '{name}' is unknown, and has no effect"));
        }
        let maps = Maps::from_files(&parameters)?;
        let planner = watch::Sender::new(Arc::new(maps.planner(&parameters)));
        let reader = TaskReader::start(parameters.graph_file.clone(), &events)?;
        subscribe(ports, &parameters, &events, &reader)?;
        let frames = Frames::listen(ports, clock.clone())?;
        let driver = Driver::new(ports, &parameters.controller, clock.clone(), events.clone())?;
        let action = ActionServer::new(&mut ports.node, clock.clone())?;
        let diagnostics = Diagnostics::new(&mut ports.node)?;
        Ok(Context {
            parameters,
            parameter_store,
            maps,
            planner,
            clock,
            frames,
            outputs,
            action,
            diagnostics,
            driver,
            reader,
            events,
        })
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
    pub fn planner(&self) -> Arc<Planner> {
        self.planner.borrow().clone()
    }

    /// For after a change to the maps or the parameters. Whatever holds the old planner then knows that it is out of date.
    pub fn renew_planner(&self) {
        self.planner.send_replace(Arc::new(self.maps.planner(&self.parameters)));
    }

    pub fn checker(&self) -> Checker {
        let options = self.parameters.options.clone();
        Checker { newest: self.planner.subscribe(), options, frame: self.frame(), clock: self.clock.clone() }
    }

    pub fn policy(&self) -> Policy {
        Policy { drives: self.parameters.mission.drive, autostart: self.parameters.mission.autostart }
    }

    /// The driver, if the node is to drive.
    pub fn active_driver(&self) -> Option<&Driver> {
        self.driver.as_ref().filter(|_| self.parameters.mission.drive)
    }

    /// Where the robot is, surely enough for a mission, or else why that is not known.
    pub fn mission_position(&self) -> Result<[f64; 2], String> {
        match self.live_position() {
            Err(_) if !self.parameters.mission.drive => self.planning_position(),
            position => position,
        }
    }

    /// Where the robot is or last was, or else what would tell.
    pub fn planning_position(&self) -> Result<[f64; 2], String> {
        let names = self.frame_names();
        let position = self.live_position().ok().or_else(|| self.frames.borrow().last_known_position(names));
        position.ok_or_else(|| format!("tf from {} to {}, or initialpose", names.map, names.base))
    }

    /// The direction that the robot faces, in radians.
    pub fn heading(&self) -> Option<f64> {
        self.frames.borrow().heading(self.frame_names())
    }

    fn live_position(&self) -> Result<[f64; 2], String> {
        self.frames.borrow().live_position(self.frame_names(), self.clock.now(), self.parameters.transform_timeout)
    }

    fn frame_names(&self) -> FrameNames<'_> {
        FrameNames { map: self.maps.frame(&self.parameters), base: &self.parameters.base_frame }
    }

    /// The clock or the map, if the node has no time yet or the task has no world.
    pub fn lacks_for(&self, task: &Task) -> Option<Wait> {
        if self.parameters.use_sim_time && self.clock.now().is_zero() {
            return Some(Wait::Clock);
        }
        (!self.maps.has_map() && task.lacks_world()).then_some(Wait::Map)
    }

    /// Likewise, or the pose if the task starts from that.
    pub fn lacks_to_plan(&self, task: &Task) -> Option<Wait> {
        self.lacks_for(task).or_else(|| self.state_at_start(task).err())
    }

    /// What the task would be solved from now, or else why it cannot be.
    pub fn question(&self, task: &Task) -> Result<Question, String> {
        let state =
            self.lacks_for(task).map_or_else(|| self.state_at_start(task), Err).map_err(|wait| wait.to_string())?;
        Ok(Question { planner: self.planner(), task: task.starting_now().map_err(|error| error.to_string())?, state })
    }

    /// `None` if the task does not start from the robot's pose.
    fn state_at_start(&self, task: &Task) -> Result<Option<MissionState>, Wait> {
        if task.has_start() || !task.has_geometry() {
            return Ok(None);
        }
        Ok(Some(MissionState::at(Waypoint::Point(self.planning_position().map_err(Wait::Pose)?))))
    }
}
