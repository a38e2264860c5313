//! Hands one goal at a time to Nav2's controller.
//!
//! The loop gives its orders to the [`handle`], whose task carries each out through `follow_path`, the action client.
//! Where nav2_msgs is absent, `absent.rs` takes the handle's place.

#[cfg(feature = "nav2_msgs")]
mod follow_path;
#[cfg_attr(not(feature = "nav2_msgs"), path = "absent.rs")]
pub mod handle;
