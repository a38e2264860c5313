//! Clears the controller's costmap, which is also the first thing that Nav2's own behaviour tree tries after an abort.
//!
//! Someone who has walked away often leaves cells behind that no beam passes through, and they block the way for good.

use r2r::{ClientUntyped, Node, QosProfile};

pub struct CostmapCleaner(Option<ClientUntyped>);

impl CostmapCleaner {
    /// It does nothing if the service has no name, or if this nav2_msgs lacks its type.
    pub fn new(node: &mut Node, service: &str) -> CostmapCleaner {
        let create =
            || node.create_client_untyped(service, "nav2_msgs/srv/ClearEntireCostmap", QosProfile::services_default());
        CostmapCleaner((!service.is_empty()).then(create).and_then(Result::ok))
    }

    /// Nothing waits for the answer. Nav2 itself does not drive until the sensors have filled the costmap again.
    pub fn clear(&self) {
        if let Some(client) = &self.0 {
            client.request(serde_json::json!({})).ok();
        }
    }
}
