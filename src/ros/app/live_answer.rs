//! Publishes the answer, and keeps it true while the map changes.
//!
//! A solve is left to finish, as on a live map there is always a newer one. Its answer is then checked on the newest map.
//! A plan stays published for as long as it is valid, or can be rerouted, and a better one is looked for meanwhile.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ctpo_planner::internal::Ticket;
use ctpo_planner::{Answer, Outcome};

use crate::app::state::{Answered, App, Planning, Stage};
use crate::checking::{Checked, Checker, Verdict};
use crate::inputs::event::NodeEvent;
use crate::solving::{Solve, Work};

/// Makespans that differ by less than this, in seconds, are the same.
const SAME_MAKESPAN: f64 = 1e-3;

type Check = Box<dyn FnOnce(Checker, Work) -> Checked + Send>;

impl App {
    /// One check runs at a time, so a flood of maps cannot put the node ever further behind.
    pub(super) fn check_if_world_changed(&mut self) {
        let Some(planning) = &mut self.planning else { return };
        if planning.check.is_some() || Arc::ptr_eq(&planning.checked_on, &self.context.planner()) {
            return;
        }
        let before = planning.checked_on.clone();
        let check: Check = match &planning.stage {
            Stage::Solving(_) if !planning.has_restarted_solve => {
                Box::new(move |checker, work| checker.check_solve(&before, &work.question))
            }
            Stage::Answered(answered) => {
                let solved = answered.solved.clone();
                Box::new(move |checker, work| checker.check_published(&solved, work.dropped))
            }
            Stage::Refused(_) => Box::new(move |checker, work| checker.check_refusal(&before, &work.question)),
            Stage::Pending(_) | Stage::Solving(_) => return,
        };
        let ticket = Ticket::issue();
        let checker = self.context.checker();
        let options = self.context.parameters.options.clone();
        let work = move |work| Some(NodeEvent::Checked(ticket, Box::new(check(checker, work))));
        planning.check = Some(Solve::start(ticket, planning.question(), options, &self.context.events, work));
    }

    pub(super) fn improve_answer_if_due(&mut self) {
        if let Some(Planning { task, stage: Stage::Answered(kept), .. }) = &self.planning
            && kept.is_outdated
            && kept.improving.is_none()
            && Instant::now() >= kept.next_solve_at
            && let Ok(question) = self.context.question(task)
        {
            let solve = self.start_solve(question);
            if let Some(kept) = self.answered() {
                kept.is_outdated = false;
                kept.improving = Some(solve);
            }
        }
    }

    /// It ignores the result of a solve or a check that has been dropped since.
    pub(super) fn take_checked(&mut self, ticket: Ticket, checked: Checked) {
        let Some(planning) = &mut self.planning else { return };
        if planning.check.take_if(|check| check.ticket == ticket).is_some() {
            planning.checked_on = checked.planner.clone();
            return self.take_check(checked.verdict);
        }
        match &mut planning.stage {
            Stage::Solving(solve) if solve.ticket == ticket => {
                let solve_time = solve.elapsed();
                self.take_first_answer(checked, solve_time);
            }
            Stage::Answered(kept) => {
                if let Some(solve) = kept.improving.take_if(|solve| solve.ticket == ticket) {
                    self.take_later_answer(checked, solve.elapsed());
                }
            }
            _ => {}
        }
    }

    fn take_first_answer(&mut self, checked: Checked, solve_time: Duration) {
        if let Verdict::Valid { solved, .. } = &checked.verdict {
            for warning in &solved.answer.warnings {
                self.context.outputs.log.warn(&warning.to_string());
            }
        }
        self.replace_answer(checked, solve_time);
        if let Some(first) = self.answered() {
            first.is_provisional = first.is_outdated;
        }
    }

    fn take_later_answer(&mut self, checked: Checked, solve_time: Duration) {
        let Some(kept) = self.answered() else { return };
        // Solving then takes at most half of the time.
        kept.next_solve_at = Instant::now() + solve_time;
        kept.is_provisional = false;
        match &checked.verdict {
            Verdict::Valid { solved, .. } if is_news(&solved.answer, &kept.solved.answer) => {
                self.replace_answer(checked, solve_time);
            }
            Verdict::Refused(_) if kept.solved.answer.plan().is_none() => self.replace_answer(checked, solve_time),
            _ => kept.is_outdated |= checked.world_has_changed,
        }
    }

    /// For the result of a solve.
    fn replace_answer(&mut self, Checked { planner, verdict, .. }: Checked, solve_time: Duration) {
        match verdict {
            Verdict::Valid { solved, is_outdated, messages: Some(messages) } => {
                let summary = messages.summary.clone();
                let next_solve_at = Instant::now() + solve_time;
                let answered =
                    Answered { solved, summary, is_outdated, is_provisional: false, improving: None, next_solve_at };
                self.context.outputs.show(*messages, solve_time);
                if let Some(planning) = &mut self.planning {
                    planning.stage = Stage::Answered(Box::new(answered));
                }
            }
            Verdict::Refused(problem) => self.refuse_task(problem),
            _ => self.solve_again(),
        }
        if let Some(planning) = &mut self.planning {
            planning.checked_on = planner;
            planning.check = None;
        }
    }

    /// For the result of a check. Any solve that looks for a better answer goes on.
    fn take_check(&mut self, verdict: Verdict) {
        let Some(planning) = &mut self.planning else { return };
        match (verdict, &mut planning.stage) {
            (Verdict::Valid { solved, is_outdated, messages }, Stage::Answered(kept)) => {
                kept.solved = solved;
                kept.is_outdated |= is_outdated;
                if let Some(messages) = messages {
                    self.context.outputs.show(*messages, Duration::ZERO);
                }
            }
            (Verdict::Unchanged, _) => {}
            (_, stage) => {
                planning.has_restarted_solve |= matches!(stage, Stage::Solving(_));
                self.solve_again();
            }
        }
    }

    fn answered(&mut self) -> Option<&mut Answered> {
        match &mut self.planning.as_mut()?.stage {
            Stage::Answered(answered) => Some(answered),
            _ => None,
        }
    }
}

/// Whether an answer is worth publishing in place of the one that is kept.
fn is_news(new: &Answer, kept: &Answer) -> bool {
    let is_proven = |answer: &Answer| matches!(answer.outcome, Outcome::Optimal(_));
    match (new.plan(), kept.plan()) {
        (Some(new_plan), Some(kept_plan)) if new_plan.worth != kept_plan.worth => {
            new_plan.worth > kept_plan.worth || is_proven(new)
        }
        (Some(new_plan), Some(kept_plan)) => {
            let gain = (kept_plan.makespan - new_plan.makespan).seconds();
            gain > SAME_MAKESPAN || is_proven(new) && (!is_proven(kept) || gain < -SAME_MAKESPAN)
        }
        (None, None) => {
            new.conflict().map(|conflict| &conflict.members) != kept.conflict().map(|conflict| &conflict.members)
                || new.plan_or_least_late() != kept.plan_or_least_late()
        }
        (new_plan, _) => new_plan.is_some(),
    }
}
