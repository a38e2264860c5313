//! How the process ends.

use ctpo_planner::{Error, ErrorKind, Outcome};

#[derive(Clone, Copy)]
pub enum Exit {
    Success = 0,
    Internal = 1,
    BadInput = 2,
    /// An infeasible task, an invalid plan, or a rehearsal that missed a bound.
    Refuted = 3,
    /// Stopped with neither a plan nor a proof.
    Undecided = 4,
}

impl Exit {
    pub fn of(outcome: &Outcome) -> Exit {
        match outcome {
            Outcome::Optimal(_) | Outcome::Feasible { .. } => Exit::Success,
            Outcome::Infeasible(_) => Exit::Refuted,
            _ => Exit::Undecided,
        }
    }
}

/// Why a command could not be carried out.
pub struct Failure {
    pub message: String,
    pub exit: Exit,
}

impl Failure {
    pub fn bad_input(message: impl Into<String>) -> Failure {
        Failure { message: message.into(), exit: Exit::BadInput }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let exit = if error.kind() == ErrorKind::Input { Exit::BadInput } else { Exit::Internal };
        Failure { message: error.to_string(), exit }
    }
}
