//! Tells the life cycle how things stand, and carries out its commands.

use std::time::{Duration, Instant};

use ctpo_planner::internal::{
    Checkpoint, Command, Motion, PlanStatus, Progress, Question, Report, Situation, Step, Ticket, Wait,
};
use ctpo_planner::mission::{Input, Phase};

use crate::app::drivable::check_drivable;
use crate::app::state::App;
use crate::execution::{Drawing, DrawingSettings};
use crate::inputs::event::NodeEvent;
use crate::messages::path;
use crate::outputs::status::{State, Status};
use crate::solving::{Solve, Work};

impl App {
    pub(super) fn situation(&self) -> Situation {
        let context = &self.context;
        let task = self.lifecycle.task();
        // A task file's own map is good enough to plan on, but need not be where the robot is.
        let lacks_map = context.parameters.mission.drive && !context.maps.has_map();
        Situation {
            clock: context.clock.now().as_secs_f64(),
            position: context.mission_position(),
            heading: context.heading(),
            lacks: task.and_then(|task| context.lacks_for(task)).or(lacks_map.then_some(Wait::Map)),
            refusal: task.and_then(|task| check_drivable(task, context).err()),
            plan: self.plan_status(),
            planner: context.planner(),
            settings: context.parameters.mission.settings(),
        }
    }

    pub(super) fn advance_mission(&mut self) {
        let reading = self.context.clock.read();
        if let Some(leap) = reading.leap_since(std::mem::replace(&mut self.last_reading, reading)) {
            self.lifecycle.clock_set_forward(leap.as_secs_f64());
        }
        let situation = Situation { clock: reading.time.as_secs_f64(), ..self.situation() };
        for command in self.lifecycle.advance(&situation) {
            self.carry_out(command);
        }
        if !self.lifecycle.is_running() {
            self.replan = None;
        }
    }

    pub(super) fn carry_out(&mut self, command: Command) {
        match command {
            Command::Save(checkpoint) => self.save(*checkpoint),
            Command::Step(step) => self.step(*step),
            Command::CancelRunner => {
                let settings = self.drawing_settings();
                let events = self.context.events.clone();
                self.execution.run(move |execution| {
                    events.send(NodeEvent::MissionDrawn(Box::new(execution.cancel(&settings))));
                });
            }
            Command::Drive(ticket, motion) => self.drive(ticket, *motion),
            Command::StopDriving => {
                // It uses the driver even if `mission.drive` has just been turned off.
                if let Some(driver) = &self.context.driver {
                    driver.stop();
                }
                self.context.outputs.eased_path(path::empty(&self.context.frame()));
            }
            Command::Replan(ticket, question) => self.start_replan(ticket, *question),
            Command::Publish(progress) => self.publish_progress(&progress),
            Command::Reply(ticket, reply) => self.answer_caller(ticket, reply),
            Command::EndAction(ending, message) => self.end_goal(ending, message),
        }
    }

    pub(super) fn take_report(&mut self, report: Report, drawing: Drawing) {
        self.lifecycle.take_report(report);
        if self.lifecycle.mission().is_some() {
            self.planning = None;
        }
        self.show_drawing(drawing);
    }

    /// A drawing of a mission that has been replaced is not shown.
    pub(super) fn show_drawing(&mut self, Drawing { answer, markers }: Drawing) {
        if self.lifecycle.mission().is_none() {
            return;
        }
        if let Some(answer) = answer {
            self.context.outputs.show(answer, self.replan.as_ref().map_or(Duration::ZERO, Solve::elapsed));
        }
        if let Some(markers) = markers {
            self.context.outputs.markers(markers);
        }
    }

    pub(super) fn publish_progress(&mut self, progress: &Progress) {
        self.last_progress_at = Instant::now();
        self.context.outputs.progress(self.context.header(), progress);
        // Where the task has no plan, the status has said why already.
        let summary = &progress.summary;
        let could_not_start = summary.phase == Some(Phase::Failed) && progress.mission.is_none();
        if could_not_start && matches!(self.plan_status(), PlanStatus::Ready(_)) {
            self.context.outputs.set_task_status(Status::new(State::Failed, &summary.task_name, &summary.message));
        }
    }

    fn drive(&mut self, ticket: Ticket, motion: Motion) {
        match (self.context.active_driver(), motion) {
            (Some(driver), Motion::Follow(goal, position)) => {
                let path = path::of_goal(&goal, position, &self.context.frame());
                self.context.outputs.eased_path(path.clone());
                driver.follow(ticket, path, &self.context.parameters.controller);
            }
            (Some(driver), Motion::Recover(recovery)) => driver.recover(ticket, recovery),
            (None, _) => self.lifecycle.overruled("internal error: a node that only watches was given a goal".into()),
        }
    }

    fn save(&self, checkpoint: Checkpoint) {
        let file = self.context.parameters.mission.state_file.clone();
        let log = self.context.outputs.log.clone();
        let events = self.context.events.clone();
        self.disk.run(move |()| {
            if let Some(Err(error)) = file.map(|file| checkpoint.save(&file)) {
                log.warn(&format!("the mission is not saved, so a restart may lose or repeat it: {error}"));
            }
            events.send(NodeEvent::Saved);
        });
    }

    fn step(&self, step: Step) {
        let settings = self.drawing_settings();
        let events = self.context.events.clone();
        self.execution.run(move |execution| {
            let (report, drawing) = execution.step(step, &settings);
            events.send(NodeEvent::Stepped(Box::new(report), Box::new(drawing)));
        });
    }

    fn start_replan(&mut self, ticket: Ticket, question: Question) {
        let mut options = self.context.parameters.options.clone();
        options.time_limit = self.context.parameters.mission.replan_time_limit;
        let solve = move |Work { question, options, .. }| {
            Some(NodeEvent::MissionResult(ticket, Input::Planned(Box::new(question.answer(&options)))))
        };
        self.replan = Some(Solve::start(ticket, question, options, &self.context.events, solve));
    }

    fn drawing_settings(&self) -> DrawingSettings {
        let picture_file = self.context.parameters.mission.picture_file.clone();
        DrawingSettings { frame: self.context.frame(), picture_file }
    }
}
