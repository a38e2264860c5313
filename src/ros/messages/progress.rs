//! How a mission is going, as a Progress message.

use ctpo_planner::DoneEvent;
use ctpo_planner::internal::Progress;
use ctpo_planner::mission::{Estimate, Outlook, Phase, SavedMission};
use ctpo_planner::render::time_of_day;
use r2r::ctpo_planner::msg;
use r2r::std_msgs::msg::Header;

use crate::messages::common::{loads, miss, ros_text, ros_texts, slack_seconds};

pub fn to_message(header: Header, Progress { summary, mission }: &Progress) -> msg::Progress {
    let mut message = msg::Progress {
        header,
        state: summary.phase.map_or_else(|| "idle".into(), |phase| phase.to_string()),
        task_name: ros_text(&summary.task_name),
        message: ros_text(&summary.message),
        ..Default::default()
    };
    if let Some(snapshot) = mission {
        if let Some(outlook) = &snapshot.outlook {
            add_estimates(&mut message, outlook);
        }
        if summary.phase.is_some_and(Phase::is_over) {
            message.current_event.clear();
        }
        add_past(&mut message, &snapshot.saved);
    }
    message
}

fn add_estimates(message: &mut msg::Progress, outlook: &Outlook) {
    message.current_event = ros_text(outlook.current_event.as_deref().unwrap_or(""));
    message.remaining = outlook.remaining.iter().map(remaining_event).collect();
    message.makespan = outlook.makespan.seconds();
    message.unneeded = ros_texts(&outlook.unneeded);
    message.missed = outlook.missed.iter().map(miss).collect();
    message.learnt_speed = outlook.pace.speed;
    message.learnt_leg_overhead = outlook.pace.leg_overhead.seconds();
    message.timed_legs = outlook.pace.legs as u32;
    message.worth = outlook.worth;
    message.chosen = ros_texts(&outlook.chosen);
    message.left_out = ros_texts(&outlook.left_out);
}

fn add_past(message: &mut msg::Progress, saved: &SavedMission) {
    let state = &saved.state;
    if let Some(started) = &state.in_progress {
        message.current_event = ros_text(&started.name);
    }
    if let Some(starts_at) = saved.task.starts_at() {
        message.starts_at = time_of_day(starts_at);
    }
    message.time = state.now.seconds();
    message.done = state.done.iter().map(done_event).collect();
    message.regions = ros_texts(&state.regions);
    message.skipped = ros_texts(&state.skipped);
    message.replans = saved.replans;
    message.aboard = loads(&saved.aboard());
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
