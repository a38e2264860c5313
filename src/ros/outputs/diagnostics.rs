//! `/diagnostics`: one status for the planner, and one for the mission.

use std::time::{Duration, Instant};

use r2r::ctpo_planner::msg;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::std_msgs::msg::Header;
use r2r::{Node, Publisher, QosProfile};

use crate::outputs::topics::{FAILED, WAITING, WAITING_FOR_A_TASK};

/// As with `diagnostic_updater`.
const PERIOD: Duration = Duration::from_secs(1);

const OK: u8 = DiagnosticStatus::OK as u8;
const WARN: u8 = DiagnosticStatus::WARN as u8;
const ERROR: u8 = DiagnosticStatus::ERROR as u8;

pub struct Diagnostics {
    publisher: Publisher<DiagnosticArray>,
    /// With its namespace, as all robots share the topic.
    node_name: String,
    next_at: Instant,
}

impl Diagnostics {
    pub fn new(node: &mut Node) -> r2r::Result<Diagnostics> {
        Ok(Diagnostics {
            publisher: node.create_publisher("/diagnostics", QosProfile::default())?,
            node_name: node.fully_qualified_name()?.trim_start_matches('/').to_owned(),
            next_at: Instant::now(),
        })
    }

    pub fn is_due(&self) -> bool {
        Instant::now() >= self.next_at
    }

    /// One that is lost is made up for by the next.
    pub fn publish(&mut self, header: Header, status: &msg::Status, progress: &msg::Progress) {
        self.next_at = Instant::now() + PERIOD;
        let status = vec![self.of_planner(status), self.of_mission(progress)];
        self.publisher.publish(&DiagnosticArray { header, status }).ok();
    }

    fn of_planner(&self, status: &msg::Status) -> DiagnosticStatus {
        let level = match status.state.as_str() {
            FAILED => ERROR,
            WAITING if status.message != WAITING_FOR_A_TASK => WARN,
            _ => OK,
        };
        let values = [("state", status.state.clone()), ("task", status.task_name.clone())];
        self.status("planner", level, status.message.lines().next().unwrap_or_default(), &values)
    }

    fn of_mission(&self, progress: &msg::Progress) -> DiagnosticStatus {
        let level = match progress.state.as_str() {
            _ if progress.may_be_moving => ERROR,
            "failed" | "missed" => ERROR,
            "paused" => WARN,
            "driving" | "working" | "waiting" | "planning" if !progress.missed.is_empty() => WARN,
            _ => OK,
        };
        let values = [
            ("current event", progress.current_event.clone()),
            ("events done", progress.done.len().to_string()),
            ("events remaining", progress.remaining.len().to_string()),
            ("bounds missed or at risk", progress.missed.len().to_string()),
            ("replans", progress.replans.to_string()),
        ];
        let message = format!("{}: {}", progress.state, progress.message);
        self.status("mission", level, message.trim_end_matches([':', ' ']), &values)
    }

    fn status(&self, part: &str, level: u8, message: &str, values: &[(&str, String)]) -> DiagnosticStatus {
        let key_value = |(key, value): &(&str, String)| KeyValue { key: (*key).to_owned(), value: value.clone() };
        DiagnosticStatus {
            level,
            name: format!("{}: {part}", self.node_name),
            message: message.to_owned(),
            hardware_id: "none".to_owned(),
            values: values.iter().map(key_value).collect(),
        }
    }
}
