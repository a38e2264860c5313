//! All that reaches the node.
//!
//! [`subscriptions`] lists the topics and services, and turns each message or request into an [`event`], which waits in
//! the [`inbox`] for the loop. Tasks pass through the [`reader`] first.
//!
//! Of the time and the robot's pose only the latest value matters, so they are no events:
//! [`clock`] and [`frames`] are read when they are needed. [`ports`] empties r2r's queues for all of these, and `filters`
//! listens wherever Nav2 says that its masks are.

pub mod clock;
pub mod event;
#[cfg(feature = "nav2_msgs")]
pub mod filters;
pub mod frames;
pub mod inbox;
pub mod ports;
pub mod reader;
pub mod subscriptions;
