//! Whether a task may be carried out on this robot.

use ctpo_planner::Task;
use ctpo_planner::render::time_of_day;

use crate::context::Context;
use crate::messages::common::check_frame;

/// Fails if the task cannot be carried out on the node's map.
pub(super) fn check_drivable(task: &Task, context: &Context) -> Result<(), String> {
    if !task.has_geometry() {
        return Err("a task on a graph or matrix has no coordinates to follow".into());
    }
    if !context.parameters.mission.drive {
        return Ok(());
    }
    if !task.uses_map() && !task.uses_route_graph() {
        return Err(
            "a task with its own grid knows nothing of the real map's walls; leave 'grid' out to drive it".into()
        );
    }
    if let Ok(Some(graph)) = context.planner().route_graph_for(task) {
        check_frame("the route graph", graph.frame().unwrap_or_default(), &context.frame())?;
    }
    if !context.parameters.mission.allow_rotated_map
        && context.maps.has_map()
        && let Ok(Some(map)) = context.planner().map_for(task)
        && map.is_rotated()
    {
        let advice = "set mission.allow_rotated_map to drive anyway";
        return Err(format!("the map's origin is rotated, which Nav2's costmaps ignore; {advice}"));
    }
    Ok(())
}

/// One for each way in which a task that will be driven claims a smaller or quicker robot than the node's.
pub(super) fn robot_warnings(task: &Task, context: &Context) -> Vec<String> {
    if !context.parameters.mission.drive {
        return Vec::new();
    }
    let claimed = context.planner().robot_for(task);
    let real = &context.parameters.robot;
    let mut warnings = Vec::new();
    let mut warn = |key: &str, claimed: f64, real: f64, risk: &str| {
        warnings.push(format!("the task's robot.{key} of {claimed} replaces the node's {real}, so {risk}"));
    };
    if claimed.radius < real.radius {
        warn("radius", claimed.radius, real.radius, "the route may be too narrow for the robot");
    }
    if claimed.region_margin < real.region_margin {
        warn("region_margin", claimed.region_margin, real.region_margin, "the robot may stray into a region");
    }
    if claimed.speed > real.speed {
        warn("speed", claimed.speed, real.speed, "the robot may be late");
    }
    if claimed.leg_overhead < real.leg_overhead {
        warn("leg_overhead", claimed.leg_overhead, real.leg_overhead, "the robot may be late");
    }
    // A costmap has the robot's size in it.
    if claimed.radius == 0.0 && real.radius == 0.0 && !context.parameters.map_is_costmap {
        warnings.push("robot.radius is 0, so the route may be too narrow for the robot; see that the parameter file's section matches this node".into());
    }
    warnings.extend(start_warning(task));
    warnings
}

/// A mission's time 0 is when it is started, whatever time of day its task gives for that.
fn start_warning(task: &Task) -> Option<String> {
    const MOST_SECONDS_OFF: f64 = 60.0;
    let stated = task.starts_at()?;
    let now = Task::builder().starts_at("now").build().ok()?.starts_at()?;
    let advice = "start the mission at that time, or say 'starts_at: now'";
    ((stated - now).seconds().abs() > MOST_SECONDS_OFF)
        .then(|| format!("the task starts at {}, but it is {} now; {advice}", time_of_day(stated), time_of_day(now)))
}
