//! The `ctpo` command. It uses only the library's public interface.
//!
//! [`arguments`] declares the command line, [`commands`] and [`import`] carry each command out, [`input`] loads the task
//! and its map, and [`terminal`] does the printing. [`exit`] says how the process ends.

mod arguments;
mod commands;
mod exit;
mod import;
mod input;
mod terminal;

use std::time::Instant;

use clap::Parser;

use crate::arguments::Arguments;

fn main() {
    let began = Instant::now();
    let exit = match commands::run(Arguments::parse().command, began) {
        Ok(exit) => exit,
        Err(failure) => {
            terminal::remark(&format!("error: {}\n", failure.message));
            failure.exit
        }
    };
    // A solver that was stopped may still be running, and an ordinary exit would tear HiGHS down under it.
    signal_hook::low_level::exit(exit as i32);
}
