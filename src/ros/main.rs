//! The ROS 2 node. It uses the library's public interface, and its life cycle of a mission.
//!
//! All that reaches the node becomes an event in [`inputs`]. One [`event_loop`] hands each event to the [`app`], which
//! owns all the state. Whatever takes long runs beside the loop, and reports back with another event: [`solving`] and
//! [`checking`] on Tokio's blocking threads, the mission's [`execution`] and the files each on a [`worker`], and the
//! [`driver`], which talks to the controller. The [`context`] has the links to these. Results leave through [`outputs`] and
//! the [`action`], and [`messages`] converts between ROS's types and the library's.

mod action;
mod app;
mod checking;
mod context;
mod driver;
mod event_loop;
mod execution;
mod inputs;
mod maps;
mod messages;
mod outputs;
mod parameters;
mod qos;
mod rcl;
mod solving;
mod spinner;
mod worker;

use std::error::Error;

use crate::app::state::App;
use crate::event_loop::StopSignals;
use crate::inputs::inbox::Inbox;
use crate::inputs::ports::Ports;
use crate::spinner::Spinner;

const EXIT_FAILURE: i32 = 2;

// The loop runs on the main thread. The worker keeps messages and the controller's answers flowing while it is busy.
#[tokio::main(worker_threads = 1)]
async fn main() {
    let status = match run().await {
        Ok(()) => 0,
        Err(error) => {
            eprintln!("planner_node: {error}");
            EXIT_FAILURE
        }
    };
    // A solver that was stopped may still be running, and an ordinary exit would tear HiGHS down under it.
    signal_hook::low_level::exit(status);
}

async fn run() -> Result<(), Box<dyn Error>> {
    let signals = StopSignals::listen()?;
    let mut ports = Ports::new(r2r::Node::create(start_ros()?, "ctpo_planner", "")?);
    let (events, inbox) = Inbox::new();
    let app = App::new(&mut ports, events)?;
    let spinner = Spinner::start(ports);
    let ending = event_loop::run(app, inbox, signals).await;
    spinner.stop().await?;
    Ok(ending?)
}

/// r2r panics on bad `--ros-args`, after rcl has printed what is wrong with them.
fn start_ros() -> Result<r2r::Context, Box<dyn Error>> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    Ok(context.map_err(|_| "ROS could not start; check the --ros-args and the parameter file")??)
}
