//! Each parameter's name, default and range.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use ctpo_planner::mission::Settings;
use ctpo_planner::{Objective, Options, Robot, Solver, Time};

use crate::parameters::reader::Reader;

const MEBIBYTE: usize = 1 << 20;
/// In metres. A footprint that is larger has been written in another unit.
const MOST_FOOTPRINT_REACH: f64 = 5.0;

pub struct Parameters {
    pub options: Options,
    pub robot: Robot,
    pub map_frame: String,
    pub base_frame: String,
    pub transform_timeout: Duration,
    pub map_is_latched: bool,
    pub occupied_threshold: u8,
    pub map_is_costmap: bool,
    pub task_file: Option<PathBuf>,
    pub graph_file: Option<PathBuf>,
    pub keepout_file: Option<PathBuf>,
    pub speed_mask_file: Option<PathBuf>,
    pub speed_scale: SpeedScale,
    pub use_sim_time: bool,
    pub mission: MissionParameters,
    pub controller: ControllerParameters,
    pub clicks: ClickParameters,
}

pub struct ClickParameters {
    pub are_enabled: bool,
    pub file: PathBuf,
}

/// How a speed mask's values become limits.
#[derive(Clone, Copy)]
pub struct SpeedScale {
    pub base: f64,
    pub multiplier: f64,
    pub absolute: bool,
}

pub struct MissionParameters {
    pub drive: bool,
    /// Those that hold whether it drives or not.
    common_settings: Settings,
    arrival_radius: f64,
    overshoot: f64,
    clearance: f64,
    progress_timeout: Time,
    pub autostart: bool,
    pub allow_rotated_map: bool,
    pub state_file: Option<PathBuf>,
    pub picture_file: Option<PathBuf>,
    pub replan_time_limit: Duration,
}

#[derive(Clone)]
#[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver reads these"))]
pub struct ControllerParameters {
    pub action: String,
    pub clear_costmap_service: String,
    pub back_up_action: String,
    pub spin_action: String,
    pub controller_id: String,
    pub goal_checker_id: String,
    pub progress_checker_id: String,
    pub timeout: Duration,
}

impl Parameters {
    pub fn read(reader: &mut Reader<'_>) -> Result<Parameters, String> {
        Ok(Parameters {
            options: read_options(reader)?,
            robot: read_robot(reader)?,
            map_frame: reader.text("map_frame", "map")?,
            base_frame: reader.text("base_frame", "base_link")?,
            transform_timeout: reader.duration("transform_timeout", Duration::from_secs(2))?,
            map_is_latched: reader.flag_or("map_subscribe_transient_local", true)?,
            occupied_threshold: reader.whole("occupied_threshold", 65, 1..=100)? as u8,
            map_is_costmap: reader.flag("map_is_costmap")?,
            task_file: reader.path("task_file")?,
            graph_file: reader.path("graph_file")?,
            keepout_file: reader.path("keepout_file")?,
            speed_mask_file: reader.path("speed_mask_file")?,
            speed_scale: SpeedScale {
                base: reader.number("speed_mask.base", 100.0)?,
                multiplier: reader.number("speed_mask.multiplier", -1.0)?,
                absolute: reader.flag("speed_mask.absolute")?,
            },
            use_sim_time: reader.flag("use_sim_time")?,
            mission: read_mission(reader)?,
            clicks: ClickParameters {
                are_enabled: reader.flag("clicks.enabled")?,
                file: reader.path_or("clicks.file", "~/clicked_task.yaml")?,
            },
            controller: ControllerParameters {
                action: reader.text("controller.action", "follow_path")?,
                clear_costmap_service: reader
                    .text("controller.clear_costmap_service", "local_costmap/clear_entirely_local_costmap")?,
                back_up_action: reader.text("controller.back_up_action", "backup")?,
                spin_action: reader.text("controller.spin_action", "spin")?,
                controller_id: reader.text("controller.controller_id", "")?,
                goal_checker_id: reader.text("controller.goal_checker_id", "")?,
                progress_checker_id: reader.text("controller.progress_checker_id", "")?,
                timeout: reader.duration("controller.timeout", Duration::from_secs(5))?,
            },
        })
    }
}

fn read_options(reader: &mut Reader<'_>) -> Result<Options, String> {
    let mut options = Options::default();
    let solver = reader.text("solver", "auto")?;
    options.solver = Solver::from_str(&solver, true)
        .map_err(|_| format!("solver is '{solver}'; expected auto, decomposed, milp or search"))?;
    let objective = reader.text("objective", "quickest")?;
    options.objective = Objective::from_str(&objective, true)
        .map_err(|_| format!("objective is '{objective}'; expected quickest or safest"))?;
    options.least_late = reader.flag("least_late")?;
    options.time_limit = reader.duration("time_limit", options.time_limit)?;
    options.threads = NonZeroUsize::new(reader.whole("threads", 0, 0..=1024)?);
    options.memory_limit = reader.whole("memory_limit", options.memory_limit / MEBIBYTE, 1..=1 << 30)? * MEBIBYTE;
    Ok(options)
}

fn read_robot(reader: &mut Reader<'_>) -> Result<Robot, String> {
    let mut robot = Robot::default();
    robot.speed = reader.number("robot.speed", robot.speed)?;
    robot.radius = reader.number("robot.radius", robot.radius)?;
    robot.moves = reader.whole("robot.moves", robot.moves.into(), 4..=8)? as u8;
    robot.allow_unknown = reader.flag("robot.allow_unknown")?;
    robot.tolerance = reader.number("robot.tolerance", robot.tolerance)?;
    robot.region_margin = reader.number("robot.region_margin", robot.region_margin)?;
    robot.leg_overhead = reader.number("robot.leg_overhead", robot.leg_overhead)?;
    robot.keepout_margin = reader.number("robot.keepout_margin", robot.keepout_margin)?;
    robot.check().map_err(|error| error.to_string())?;
    Ok(robot)
}

fn read_mission(reader: &mut Reader<'_>) -> Result<MissionParameters, String> {
    let drive = reader.flag("mission.drive")?;
    if drive && cfg!(not(feature = "nav2_msgs")) {
        return Err(
            "mission.drive is set, but this package was built without nav2_msgs; install it and build again".into()
        );
    }
    Ok(MissionParameters {
        drive,
        common_settings: read_settings(reader)?,
        arrival_radius: reader.amount("mission.arrival_radius", 0.3)?,
        overshoot: reader.amount("mission.overshoot", 0.4)?,
        clearance: reader.amount_up_to("mission.clearance", 0.35, Settings::MOST_CLEARANCE)?,
        progress_timeout: reader.time("mission.progress_timeout", Time::from_seconds(15.0))?,
        autostart: reader.flag("mission.autostart")?,
        allow_rotated_map: reader.flag("mission.allow_rotated_map")?,
        state_file: reader.path("mission.state_file")?,
        picture_file: reader.path("mission.picture_file")?,
        replan_time_limit: reader.duration("mission.replan_time_limit", Duration::from_secs(5))?,
    })
}

fn read_settings(reader: &mut Reader<'_>) -> Result<Settings, String> {
    let mut settings = Settings::default();
    settings.continue_when_late = match reader.text("mission.when_late", "stop")?.as_str() {
        "stop" => false,
        "continue" => true,
        other => return Err(format!("mission.when_late is '{other}'; expected stop or continue")),
    };
    settings.top_speed = Some(reader.amount("mission.top_speed", 0.0)?).filter(|&speed| speed > 0.0);
    settings.replan_delay = reader.time("mission.replan_delay", settings.replan_delay)?;
    settings.retries = reader.whole("mission.retries", settings.retries as usize, 0..=1000)? as u32;
    settings.patience = reader.time("mission.patience", settings.patience)?;
    settings.off_route = reader.amount("mission.off_route", settings.off_route)?;
    settings.goal_tolerance = reader.amount("mission.goal_tolerance", settings.goal_tolerance)?;
    settings.recoveries = reader.flag_or("mission.recoveries", true)?;
    settings.footprint = read_footprint(reader)?;
    Ok(settings)
}

/// The footprint is written as for Nav2's costmaps, so that it can be copied from there.
fn read_footprint(reader: &mut Reader<'_>) -> Result<Vec<[f64; 2]>, String> {
    let text = reader.text("robot.footprint", "[]")?;
    let is_on_the_robot = |corner: &[f64; 2]| corner.iter().all(|metres| metres.abs() <= MOST_FOOTPRINT_REACH);
    match serde_json::from_str::<Vec<[f64; 2]>>(&text) {
        _ if text.trim().is_empty() => Ok(Vec::new()),
        Ok(corners) if !matches!(corners.len(), 1 | 2) && corners.iter().all(is_on_the_robot) => Ok(corners),
        _ => Err(format!(
            "robot.footprint is '{text}'; expected three or more corners within {MOST_FOOTPRINT_REACH} m of the robot's \
             centre, such as [[0.4, 0.2], [0.4, -0.2], [-0.4, -0.2], [-0.4, 0.2]]"
        )),
    }
}

impl MissionParameters {
    /// A controller says when it has arrived, but stops short. Without one, arrival is judged from the pose.
    pub fn settings(&self) -> Settings {
        let mut settings = self.common_settings.clone();
        if self.drive {
            settings.overshoot = self.overshoot;
            settings.clearance = Some(self.clearance);
            settings.turns_on_the_spot = true;
            settings.progress_timeout = Some(self.progress_timeout).filter(|&timeout| timeout > Time::ZERO);
        } else {
            settings.arrival_radius = Some(self.arrival_radius);
        }
        settings
    }
}
