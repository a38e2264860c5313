//! The node's parameters. `config/params.yaml` documents each.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use clap::ValueEnum;
use ctpo_planner::internal::{Settings, lock};
use ctpo_planner::{Options, Robot, Solver, Time};
use r2r::indexmap::IndexMap;
use r2r::{Parameter, ParameterValue};

pub type Store = Arc<Mutex<IndexMap<String, Parameter>>>;

#[derive(Clone)]
pub struct Parameters {
    pub robot: Robot,
    pub options: Options,
    pub map_frame: String,
    pub base_frame: String,
    pub occupied_threshold: u8,
    pub map_is_costmap: bool,
    pub task_file: Option<PathBuf>,
    pub keepout_file: Option<PathBuf>,
    pub speed_mask_file: Option<PathBuf>,
    pub speed_scale: SpeedScale,
    pub use_sim_time: bool,
    pub mission: MissionParameters,
}

/// How a speed mask's values become limits.
#[derive(Clone, Copy, PartialEq)]
pub struct SpeedScale {
    pub base: f64,
    pub multiplier: f64,
    pub absolute: bool,
}

#[derive(Clone)]
pub struct MissionParameters {
    pub drive: bool,
    pub autostart: bool,
    pub allow_rotated_map: bool,
    pub state_file: Option<PathBuf>,
    pub replan_time_limit: Duration,
    pub settings: Settings,
    pub controller: Controller,
}

#[derive(Clone)]
#[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver reads these"))]
pub struct Controller {
    pub action: String,
    pub controller_id: String,
    pub goal_checker_id: String,
    pub timeout: Duration,
}

impl Parameters {
    /// Reads all parameters and declares those that were not given. Also gives the names that it does not know.
    pub fn read(store: &Store) -> Result<(Parameters, Vec<String>), String> {
        let mut reader = Reader { store: &mut lock(store), known: Vec::new() };
        let mut options = Options::default();
        let solver = reader.text("solver", "auto")?;
        options.solver = Solver::from_str(&solver, true)
            .map_err(|_| format!("solver is '{solver}'; expected auto, decomposed, milp or search"))?;
        options.time_limit = reader.duration("time_limit", 30.0)?;
        options.threads = NonZeroUsize::new(reader.whole("threads", 0, 0..=1024)?);
        options.memory_limit = reader.whole("memory_limit", 1024, 1..=1 << 30)? << 20;
        let parameters = Parameters {
            robot: reader.robot()?,
            map_frame: reader.text("map_frame", "map")?,
            base_frame: reader.text("base_frame", "base_link")?,
            occupied_threshold: reader.whole("occupied_threshold", 65, 1..=100)? as u8,
            map_is_costmap: reader.flag("map_is_costmap")?,
            task_file: reader.path("task_file")?,
            keepout_file: reader.path("keepout_file")?,
            speed_mask_file: reader.path("speed_mask_file")?,
            speed_scale: SpeedScale {
                base: reader.number("speed_mask.base", 100.0)?,
                multiplier: reader.number("speed_mask.multiplier", -1.0)?,
                absolute: reader.flag("speed_mask.absolute")?,
            },
            use_sim_time: reader.flag("use_sim_time")?,
            mission: reader.mission()?,
            options,
        };
        Ok((parameters, reader.store.keys().filter(|name| !reader.known.contains(&name.as_str())).cloned().collect()))
    }
}

struct Reader<'a> {
    store: &'a mut IndexMap<String, Parameter>,
    known: Vec<&'static str>,
}

impl Reader<'_> {
    fn robot(&mut self) -> Result<Robot, String> {
        let mut robot = Robot::default();
        robot.speed = self.number("robot.speed", robot.speed)?;
        robot.radius = self.number("robot.radius", robot.radius)?;
        robot.moves = self.whole("robot.moves", robot.moves.into(), 4..=8)? as u8;
        robot.allow_unknown = self.flag("robot.allow_unknown")?;
        robot.tolerance = self.number("robot.tolerance", robot.tolerance)?;
        robot.region_margin = self.number("robot.region_margin", robot.region_margin)?;
        ctpo_planner::internal::check_robot(&robot).map(|()| robot)
    }

    fn mission(&mut self) -> Result<MissionParameters, String> {
        let (drive, defaults) = (self.flag("mission.drive")?, Settings::default());
        let arrival_radius = self.amount("mission.arrival_radius", 0.3)?;
        let settings = Settings {
            continue_when_late: match &*self.text("mission.when_late", "stop")? {
                "stop" => false,
                "continue" => true,
                other => return Err(format!("mission.when_late is '{other}'; expected stop or continue")),
            },
            replan_delay: Time::from_seconds(self.amount("mission.replan_delay", defaults.replan_delay.seconds())?),
            retries: self.whole("mission.retries", defaults.retries as usize, 0..=1000)? as u32,
            patience: Time::from_seconds(self.amount("mission.patience", defaults.patience.seconds())?),
            arrival_radius: (!drive).then_some(arrival_radius),
            off_route: self.amount("mission.off_route", defaults.off_route)?,
            overshoot: self.amount("mission.overshoot", 0.4)? * f64::from(drive),
        };
        Ok(MissionParameters {
            autostart: self.flag("mission.autostart")?,
            allow_rotated_map: self.flag("mission.allow_rotated_map")?,
            state_file: self.path("mission.state_file")?,
            replan_time_limit: self.duration("mission.replan_time_limit", 5.0)?,
            controller: Controller {
                action: self.text("controller.action", "follow_path")?,
                controller_id: self.text("controller.controller_id", "")?,
                goal_checker_id: self.text("controller.goal_checker_id", "")?,
                timeout: self.duration("controller.timeout", 5.0)?,
            },
            drive,
            settings,
        })
    }

    fn value(&mut self, name: &'static str, default: ParameterValue) -> ParameterValue {
        self.known.push(name);
        self.store.entry(name.to_owned()).or_insert_with(|| Parameter::new(default)).value.clone()
    }

    fn flag(&mut self, name: &'static str) -> Result<bool, String> {
        match self.value(name, ParameterValue::Bool(false)) {
            ParameterValue::Bool(flag) => Ok(flag),
            other => Err(format!("{name} is {other:?}; expected true or false")),
        }
    }

    fn text(&mut self, name: &'static str, default: &str) -> Result<String, String> {
        match self.value(name, ParameterValue::String(default.into())) {
            ParameterValue::String(text) => Ok(text),
            other => Err(format!("{name} is {other:?}; expected text")),
        }
    }

    fn path(&mut self, name: &'static str) -> Result<Option<PathBuf>, String> {
        Ok(Some(self.text(name, "")?).filter(|path| !path.is_empty()).map(PathBuf::from))
    }

    fn number(&mut self, name: &'static str, default: f64) -> Result<f64, String> {
        match self.value(name, ParameterValue::Double(default)) {
            ParameterValue::Double(number) if number.is_finite() => Ok(number),
            ParameterValue::Integer(number) => Ok(number as f64),
            other => Err(format!("{name} is {other:?}; expected a finite number")),
        }
    }

    fn amount(&mut self, name: &'static str, default: f64) -> Result<f64, String> {
        let number = self.number(name, default)?;
        if (0.0..=1e8).contains(&number) { Ok(number) } else { Err(format!("{name} is {number}; expected 0 to 1e8")) }
    }

    fn duration(&mut self, name: &'static str, default: f64) -> Result<Duration, String> {
        self.amount(name, default).map(Duration::from_secs_f64)
    }

    fn whole(
        &mut self,
        name: &'static str,
        default: usize,
        range: std::ops::RangeInclusive<usize>,
    ) -> Result<usize, String> {
        match self.value(name, ParameterValue::Integer(default as i64)) {
            ParameterValue::Integer(number) if usize::try_from(number).is_ok_and(|number| range.contains(&number)) => {
                Ok(number as usize)
            }
            other => {
                Err(format!("{name} is {other:?}; expected a whole number from {} to {}", range.start(), range.end()))
            }
        }
    }
}
