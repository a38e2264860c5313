//! How a mission is going, as a Progress message.

use ctpo_planner::mission::{Estimate, Mission, Outlook};
use ctpo_planner::{DoneEvent, Miss};
use r2r::ctpo_planner::msg;
use r2r::std_msgs::msg::Header;

use crate::messages::common::{ros_text, ros_texts, slack_seconds};

pub fn of_mission(header: Header, task_name: &str, mission: &Mission, outlook: &Outlook) -> msg::Progress {
    let state = mission.state();
    msg::Progress {
        header,
        task_name: ros_text(task_name),
        state: outlook.phase.to_string(),
        message: ros_text(&outlook.message),
        time: state.now.seconds(),
        current_event: ros_text(outlook.current_event.as_deref().unwrap_or_default()),
        done: state.done.iter().map(done_event).collect(),
        remaining: outlook.remaining.iter().map(remaining_event).collect(),
        makespan: outlook.makespan.seconds(),
        regions: ros_texts(&state.regions),
        unneeded: ros_texts(&outlook.unneeded),
        missed: outlook.missed.iter().map(miss).collect(),
        replans: mission.replans(),
    }
}

pub fn without_mission(state: &str, message: &str) -> msg::Progress {
    msg::Progress { state: state.into(), message: ros_text(message), ..Default::default() }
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

fn miss(miss: &Miss) -> msg::Miss {
    msg::Miss { text: ros_text(&miss.text), line: miss.line.unwrap_or(0), by: miss.by.unwrap_or_default().seconds() }
}
