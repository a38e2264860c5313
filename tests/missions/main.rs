//! Missions with a robot that follows their goals as a controller would, through the public interface.

mod faults;
mod goals;
mod lanes;
mod localisation;
mod long_robots;
mod optional_work;
mod recovering;
mod rig;
#[path = "../support/mod.rs"]
mod support;
mod timing;
mod trouble;
