//! The log. r2r writes to the console and the log file, but gives no node a publisher for `/rosout`.

use std::time::Duration;

use ctpo_planner::internal::Severity;
use r2r::rcl_interfaces::msg;
use r2r::{Node, Publisher, QosProfile};

use crate::inputs::clock::Clock;
use crate::messages::common::ros_text;
use crate::rcl::is_logged;

/// As in rcl.
const ROSOUT: QosProfile =
    QosProfile::default().reliable().transient_local().keep_last(1000).lifespan(Duration::from_secs(10));

#[derive(Clone)]
pub struct Log {
    logger: String,
    rosout: Publisher<msg::Log>,
}

impl Log {
    pub fn new(node: &mut Node) -> r2r::Result<Log> {
        Ok(Log { logger: node.logger().to_owned(), rosout: node.create_publisher("/rosout", ROSOUT)? })
    }

    pub fn inform(&self, text: &str) {
        r2r::log_info!(&self.logger, "{}", ros_text(text));
        self.publish(msg::Log::INFO as u8, text);
    }

    pub fn warn(&self, text: &str) {
        r2r::log_warn!(&self.logger, "{}", ros_text(text));
        self.publish(msg::Log::WARN as u8, text);
    }

    pub fn write(&self, severity: Severity, text: &str) {
        match severity {
            Severity::Ok => self.inform(text),
            Severity::Warning => self.warn(text),
            Severity::Error => {
                r2r::log_error!(&self.logger, "{}", ros_text(text));
                self.publish(msg::Log::ERROR as u8, text);
            }
        }
    }

    /// As for every node, the stamp is the system's time. A failure has nowhere to be reported.
    fn publish(&self, level: u8, text: &str) {
        if is_logged(&self.logger, level) {
            let stamp = r2r::Clock::to_builtin_time(&Clock::System.now());
            let entry = msg::Log { stamp, level, name: self.logger.clone(), msg: ros_text(text), ..Default::default() };
            self.rosout.publish(&entry).ok();
        }
    }
}
