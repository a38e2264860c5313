//! `/diagnostics`: one status for the planner, and one for the mission.

use std::time::{Duration, Instant};

use ctpo_planner::internal::Severity;
use r2r::ctpo_planner::msg;
use r2r::diagnostic_msgs::msg::{DiagnosticArray, DiagnosticStatus, KeyValue};
use r2r::std_msgs::msg::Header;
use r2r::{Node, Publisher, QosProfile};

use crate::outputs::status::Status;
use crate::outputs::topics::Outputs;

/// As with `diagnostic_updater`.
const PERIOD: Duration = Duration::from_secs(1);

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
    pub fn publish(&mut self, header: Header, outputs: &Outputs) {
        self.next_at = Instant::now() + PERIOD;
        let of_mission = self.of_mission(&outputs.last_progress(), outputs.mission_severity());
        let status = vec![self.of_planner(outputs.last_status()), of_mission];
        self.publisher.publish(&DiagnosticArray { header, status }).ok();
    }

    fn of_planner(&self, Status { severity, message: status, .. }: &Status) -> DiagnosticStatus {
        let values = [("state", status.state.clone()), ("task", status.task_name.clone())];
        self.status("planner", *severity, status.message.lines().next().unwrap_or(""), &values)
    }

    fn of_mission(&self, progress: &msg::Progress, severity: Severity) -> DiagnosticStatus {
        let values = [
            ("current event", progress.current_event.clone()),
            ("events done", progress.done.len().to_string()),
            ("events remaining", progress.remaining.len().to_string()),
            ("bounds missed or at risk", progress.missed.len().to_string()),
            ("replans", progress.replans.to_string()),
        ];
        let message = format!("{}: {}", progress.state, progress.message);
        self.status("mission", severity, message.trim_end_matches([':', ' ']), &values)
    }

    fn status(&self, part: &str, severity: Severity, message: &str, values: &[(&str, String)]) -> DiagnosticStatus {
        let key_value = |(key, value): &(&str, String)| KeyValue { key: (*key).to_owned(), value: value.clone() };
        let level = match severity {
            Severity::Ok => DiagnosticStatus::OK as u8,
            Severity::Warning => DiagnosticStatus::WARN as u8,
            Severity::Error => DiagnosticStatus::ERROR as u8,
        };
        DiagnosticStatus {
            level,
            name: format!("{}: {part}", self.node_name),
            message: message.to_owned(),
            hardware_id: "none".to_owned(),
            values: values.iter().map(key_value).collect(),
        }
    }
}
