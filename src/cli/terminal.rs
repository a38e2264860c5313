//! Results go to standard output, and all else to standard error.

use std::io::{self, ErrorKind, Write};
use std::time::Duration;

use ctpo_planner::{Diagnostic, Progress};

use crate::exit::Failure;

const CLEAR_LINE: &str = "\r\x1b[K";
/// A solve that is over sooner than this would only make the line flicker.
const PROGRESS_AFTER: Duration = Duration::from_millis(300);

/// A reader that has gone, as `head` does, is no failure.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::bad_input(format!("standard output cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

/// Standard error has nowhere to report its own failure.
pub fn remark(text: &str) {
    io::stderr().write_all(text.as_bytes()).ok();
}

pub fn warn(warnings: &[Diagnostic]) {
    for warning in warnings {
        remark(&format!("warning: {warning}\n"));
    }
}

pub fn show_progress(progress: Progress) {
    if progress.elapsed >= PROGRESS_AFTER {
        let best = progress.best.map_or("none yet".to_owned(), |best| best.to_string());
        let elapsed = progress.elapsed.as_secs_f64();
        remark(&format!(
            "{CLEAR_LINE}best {best}, bound {}, {elapsed:.1} s so far (Ctrl-C to stop)",
            progress.lower_bound
        ));
    }
}

pub fn clear_progress() {
    remark(CLEAR_LINE);
}
