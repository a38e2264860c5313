//! The ROS 2 node. Tokio only moves messages; `app` decides on a thread of its own, and each solve has another.

mod app;
mod clock;
#[cfg(feature = "nav2_msgs")]
mod driver;
#[cfg(not(feature = "nav2_msgs"))]
#[path = "no_driver.rs"]
mod driver;
mod execution;
mod frames;
mod inputs;
mod maps;
mod markers;
mod outputs;
mod parameters;
mod plan_message;
mod solving;
mod task_message;

use std::sync::mpsc;
use std::time::Duration;

use ctpo_planner::Cancel;
use inputs::Event;
use tokio::signal::unix::{SignalKind, signal};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let status = run().await.map_or_else(
        |error| {
            eprintln!("planner_node: {error}");
            2
        },
        |()| 0,
    );
    // A solver that was stopped may still be running, and an ordinary exit would tear HiGHS down under it.
    signal_hook::low_level::exit(status);
}

async fn run() -> Fallible<()> {
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    let mut node = r2r::Node::create(context()?, "ctpo_planner", "")?;
    let (events, inbox) = mpsc::channel();
    let app = app::App::new(&mut node, &events)?;

    let stop = Cancel::new();
    let stopped = stop.clone();
    let spinner = std::thread::spawn(move || {
        while !stopped.is_cancelled() {
            node.spin_once(Duration::from_millis(100));
        }
    });
    let mut app = tokio::task::spawn_blocking(move || app.run(&inbox));
    let ended = tokio::select! {
        ended = &mut app => ended,
        () = async { tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} } } => {
            // The node spins on until the controller has answered the cancel.
            events.send(Event::Shutdown).ok();
            app.await
        }
    };
    stop.cancel();
    spinner.join().map_err(|_| "the ROS thread failed")?;
    Ok(ended?)
}

/// r2r panics on bad `--ros-args`, after rcl has printed what is wrong with them.
fn context() -> Fallible<r2r::Context> {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let context = std::panic::catch_unwind(r2r::Context::create);
    std::panic::set_hook(hook);
    Ok(context.map_err(|_| "ROS could not start; check the --ros-args and the parameter file")??)
}
