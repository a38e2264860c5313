//! The quality of service that the node's topics have, where it is not ROS's default.

use r2r::QosProfile;

/// A subscriber that joins late still gets the last message.
pub fn latched() -> QosProfile {
    QosProfile::default().reliable().transient_local().keep_last(1)
}
