//! Holds commands back until the state that they follow from is on disk, so that a crash undoes nothing that was told.

use std::collections::VecDeque;

use crate::lifecycle::command::Command;
use crate::lifecycle::progress::{Progress, Summary};
use crate::lifecycle::request::Checkpoint;

/// A mission's time 0 is saved again if it has moved by more than this on the owner's clock, in seconds.
const MAX_CLOCK_DRIFT: f64 = 0.5;

#[derive(Default)]
pub(super) struct Outbox {
    queue: VecDeque<Command>,
    is_writing: bool,
    /// A goal has been given out, and has not been stopped since.
    is_driving: bool,
    must_stop: bool,
    last_saved: Option<Checkpoint>,
    last_published: Option<Summary>,
}

impl Outbox {
    /// A stop overtakes all else, and withdraws any goal that has not been given out.
    pub fn push(&mut self, command: Command) {
        if matches!(command, Command::StopDriving) {
            self.queue.retain(|command| !matches!(command, Command::Drive(..)));
            self.must_stop |= std::mem::take(&mut self.is_driving);
        } else {
            self.queue.push_back(command);
        }
    }

    /// Does nothing if only the time and the position have changed.
    pub fn save(&mut self, checkpoint: Checkpoint) {
        if self.last_saved.as_ref().is_none_or(|last| has_advanced(last, &checkpoint)) {
            self.last_saved = Some(checkpoint.clone());
            self.last_published = None;
            self.push(Command::Save(Box::new(checkpoint)));
        }
    }

    pub fn is_news(&self, summary: &Summary) -> bool {
        self.last_published.as_ref() != Some(summary)
    }

    pub fn publish(&mut self, progress: Progress) {
        self.last_published = Some(progress.summary.clone());
        self.push(Command::Publish(Box::new(progress)));
    }

    /// A new mission is saved and published even if it looks like the last one.
    pub fn forget_mission(&mut self) {
        self.last_saved = None;
        self.last_published = None;
    }

    pub fn has_unsaved_state(&self) -> bool {
        self.is_writing || self.queue.iter().any(|command| matches!(command, Command::Save(_)))
    }

    pub fn saved(&mut self) {
        self.is_writing = false;
    }

    /// The commands that may be carried out now.
    pub fn release(&mut self) -> Vec<Command> {
        let mut commands = Vec::new();
        if std::mem::take(&mut self.must_stop) {
            commands.push(Command::StopDriving);
        }
        while !self.is_writing
            && let Some(command) = self.queue.pop_front()
        {
            self.is_writing = matches!(command, Command::Save(_));
            self.is_driving |= matches!(command, Command::Drive(..));
            commands.push(command);
        }
        commands
    }
}

fn has_advanced(earlier: &Checkpoint, later: &Checkpoint) -> bool {
    let old = &earlier.mission;
    let new = &later.mission;
    earlier.requests != later.requests
        || old.phase != new.phase
        || old.state.done != new.state.done
        || old.state.in_progress != new.state.in_progress
        || old.state.regions != new.state.regions
        || old.state.skipped != new.state.skipped
        || (old.began - new.began).abs() > MAX_CLOCK_DRIFT
}
