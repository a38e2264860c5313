//! Keeps the published answer true while the map changes.
//!
//! A solve is left to finish, as on a live map there is always a newer one. Its answer is then checked on the newest map.
//! A plan stays published for as long as it is valid, or can be rerouted, and a better one is looked for meanwhile.

use std::time::{Duration, Instant};

use ctpo_planner::{Answer, Error, Outcome, Planner, WorldChange};

use crate::app::state::{Answered, App, CurrentTask, Stage};
use crate::solving::{Question, Solve};

/// The loop waits for a reroute, which no mission is running beside.
const LONGEST_REROUTE: Duration = Duration::from_secs(2);
/// Makespans that differ by less than this, in seconds, are the same.
const SAME_MAKESPAN: f64 = 1e-3;

/// An answer as it stands on the newest map.
struct Checked {
    question: Question,
    answer: Answer,
    is_outdated: bool,
}

impl App {
    pub(super) fn take_first_answer(
        &mut self,
        question: Question,
        answer: Result<Answer, Error>,
        solve_time: Duration,
    ) {
        let change = self.context.planner().change_since(&question.planner, &question.task);
        match answer.map(|answer| self.check(question, answer, change)) {
            Ok(Some(Checked { question, answer, is_outdated })) => {
                for warning in &answer.warnings {
                    self.context.outputs.warn(&warning.to_string());
                }
                self.publish_answer(question, answer, is_outdated, solve_time);
                if !self.has_plan_to_start() && !is_outdated {
                    self.call_off_start();
                }
            }
            Err(error) if change == WorldChange::None => self.refuse_task(&error.to_string()),
            Ok(None) | Err(_) => self.solve_again(),
        }
    }

    pub(super) fn take_later_answer(&mut self, answer: Result<Answer, Error>) {
        let Some(kept) = self.answered() else { return };
        let Some(solve) = kept.improving.take() else { return };
        // Solving then takes at most half of the time.
        kept.next_solve_at = Instant::now() + solve.elapsed();
        let change = self.context.planner().change_since(&solve.question.planner, &solve.question.task);
        let checked = answer.map(|answer| self.check(solve.question.clone(), answer, change));
        let Some(kept) = self.answered() else { return };
        match checked {
            Ok(Some(new)) if is_news(&new.answer, &kept.answer) => {
                self.publish_answer(new.question, new.answer, new.is_outdated, solve.elapsed());
            }
            Err(error) if kept.answer.plan().is_none() && change == WorldChange::None => {
                self.refuse_task(&error.to_string());
            }
            _ => kept.is_outdated |= change != WorldChange::None,
        }
        if !self.has_plan_to_start() {
            self.call_off_start();
        }
    }

    /// For a map or mask that has changed since `before`.
    pub(super) fn keep_answer_true(&mut self, before: &Planner) {
        let Some(CurrentTask { task, stage, has_restarted_solve, .. }) = &mut self.current else { return };
        let planner = self.context.planner();
        let change = planner.change_since(before, task);
        match stage {
            _ if change == WorldChange::None => {}
            // No answer could be of use, so there is no point in waiting for one.
            Stage::Solving(solve) if !*has_restarted_solve && cuts_an_event_off(&planner, &solve.question) => {
                *has_restarted_solve = true;
                self.solve_again();
            }
            Stage::Refused => self.solve_again(),
            Stage::Answered(kept) => {
                let question = kept.question.clone();
                let answer = kept.answer.clone();
                match self.check(question, answer, change) {
                    Some(checked) => self.update_answer(checked),
                    None => self.solve_again(),
                }
            }
            _ => {}
        }
    }

    /// Any solve that looks for a better answer goes on.
    fn update_answer(&mut self, Checked { question, answer, is_outdated }: Checked) {
        let Some(kept) = self.answered() else { return };
        kept.is_outdated |= is_outdated;
        if answer.plan() == kept.answer.plan() {
            return;
        }
        let improving = kept.improving.take();
        let next_solve_at = kept.next_solve_at;
        self.publish_answer(question, answer, true, Duration::ZERO);
        if let Some(rerouted) = self.answered() {
            rerouted.improving = improving;
            rerouted.next_solve_at = next_solve_at;
        }
    }

    pub(super) fn improve_answer_if_due(&mut self) {
        let Some(CurrentTask { task, stage: Stage::Answered(kept), .. }) = &mut self.current else { return };
        if kept.is_outdated
            && kept.improving.is_none()
            && Instant::now() >= kept.next_solve_at
            && let Ok(question) = self.context.question(task)
        {
            kept.is_outdated = false;
            kept.improving = Some(Solve::start(question, &self.context.parameters.options, &self.context.events));
        }
    }

    pub(super) fn answered(&mut self) -> Option<&mut Answered> {
        match &mut self.current.as_mut()?.stage {
            Stage::Answered(answered) => Some(answered),
            _ => None,
        }
    }

    /// `change` is how the newest map differs from one on which the answer was true. `None` if its plan is past mending.
    fn check(&self, question: Question, answer: Answer, change: WorldChange) -> Option<Checked> {
        let planner = self.context.planner();
        let Some(plan) = answer.plan().filter(|_| change != WorldChange::None) else {
            return Some(Checked { question, answer, is_outdated: change != WorldChange::None });
        };
        if planner.verify(&question.task, plan).is_ok_and(|misses| misses.is_empty()) {
            // With fewer free cells no plan gets better, so one that is still valid is as good as it was.
            return Some(Checked { question, answer, is_outdated: change != WorldChange::Narrower });
        }
        let mut options = self.context.parameters.options.clone();
        options.time_limit = LONGEST_REROUTE;
        let answer = planner.reroute(&question.task, question.state.as_ref(), plan, &options)?;
        Some(Checked { question: Question { planner, ..question }, answer, is_outdated: true })
    }
}

/// A solve that was begun with an event cut off is left to say so.
fn cuts_an_event_off(newest: &Planner, Question { planner, task, state }: &Question) -> bool {
    !newest.has_way_to_events(task, state.as_ref()) && planner.has_way_to_events(task, state.as_ref())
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
