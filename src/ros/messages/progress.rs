//! How a mission is going, as a Progress message.

use ctpo_planner::mission::{Estimate, Mission, Outlook, SavedMission};
use ctpo_planner::render::time_of_day;
use ctpo_planner::{DoneEvent, MissionState};
use r2r::ctpo_planner::msg;
use r2r::std_msgs::msg::Header;

use crate::messages::common::{loads, miss, ros_text, ros_texts, slack_seconds};

pub fn of_mission(header: Header, task_name: &str, mission: &Mission, outlook: &Outlook) -> msg::Progress {
    msg::Progress {
        current_event: ros_text(outlook.current_event.as_deref().unwrap_or_default()),
        remaining: outlook.remaining.iter().map(remaining_event).collect(),
        makespan: outlook.makespan.seconds(),
        unneeded: ros_texts(&outlook.unneeded),
        missed: outlook.missed.iter().map(miss).collect(),
        replans: mission.replans(),
        learnt_speed: outlook.pace.speed,
        learnt_leg_overhead: outlook.pace.leg_overhead.seconds(),
        timed_legs: outlook.pace.legs as u32,
        aboard: loads(&outlook.aboard),
        worth: outlook.worth,
        chosen: ros_texts(&outlook.chosen),
        left_out: ros_texts(&outlook.left_out),
        starts_at: outlook.starts_at.map(time_of_day).unwrap_or_default(),
        ..with_past(without_mission(&outlook.phase.to_string(), task_name, &outlook.message), header, mission.state())
    }
}

/// It has no estimates.
pub fn of_saved(header: Header, saved: &SavedMission, message: &str) -> msg::Progress {
    let progress = without_mission(&saved.phase.to_string(), saved.task.name(), message);
    let starts_at = saved.task.starts_at().map(time_of_day).unwrap_or_default();
    msg::Progress {
        replans: saved.replans,
        aboard: loads(&saved.aboard()),
        starts_at,
        ..with_past(progress, header, &saved.state)
    }
}

pub fn without_mission(state: &str, task_name: &str, message: &str) -> msg::Progress {
    msg::Progress {
        state: state.into(),
        task_name: ros_text(task_name),
        message: ros_text(message),
        ..Default::default()
    }
}

fn with_past(progress: msg::Progress, header: Header, state: &MissionState) -> msg::Progress {
    msg::Progress {
        header,
        time: state.now.seconds(),
        done: state.done.iter().map(done_event).collect(),
        regions: ros_texts(&state.regions),
        skipped: ros_texts(&state.skipped),
        ..progress
    }
}

fn done_event(event: &DoneEvent) -> msg::EventTimes {
    msg::EventTimes { name: ros_text(&event.name), start: event.start.seconds(), end: event.end.seconds(), slack: 0.0 }
}

fn remaining_event(event: &Estimate) -> msg::EventTimes {
    msg::EventTimes {
        name: ros_text(&event.name),
        start: event.start.seconds(),
        end: event.end.seconds(),
        slack: slack_seconds(event.slack),
    }
}
