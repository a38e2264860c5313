//! Steps the mission and draws it, on a thread of its own.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use ctpo_planner::internal::{Report, Runner, Step};
use ctpo_planner::mission::Mission;
use ctpo_planner::render::{Scene, mission_svg};
use ctpo_planner::replace_file;
use r2r::visualization_msgs::msg::MarkerArray;

use crate::messages::answer::{AnswerMessages, scene_of};
use crate::messages::markers;
use crate::messages::plan::Origin;
use crate::outputs::log::Log;

/// The markers are drawn at most this often, and take no more than one part in so many of the thread's time.
const DRAWING_PERIOD: Duration = Duration::from_millis(500);
const PARTS_FOR_DRAWING: u32 = 10;

pub struct Execution {
    runner: Runner,
    log: Log,
    /// The scene of the plan that the mission follows.
    scene: Option<Scene>,
    next_drawing_at: Instant,
}

pub struct DrawingSettings {
    pub frame: String,
    pub picture_file: Option<PathBuf>,
}

/// What there is to show after a step.
#[derive(Default)]
pub struct Drawing {
    pub answer: Option<AnswerMessages>,
    pub markers: Option<MarkerArray>,
}

impl Execution {
    pub fn new(log: Log) -> Execution {
        Execution { runner: Runner::default(), log, scene: None, next_drawing_at: Instant::now() }
    }

    pub fn step(&mut self, step: Step, settings: &DrawingSettings) -> (Report, Drawing) {
        if step.makes_a_new_mission() {
            self.scene = None;
        }
        let report = self.runner.step(step);
        let mut answer = None;
        if let Ok(stepped) = &report.result
            && let Some(solved) = &stepped.shown
        {
            self.scene = scene_of(solved);
            self.next_drawing_at = Instant::now();
            let began = Duration::from_secs_f64(stepped.snapshot.saved.began.max(0.0));
            let origin = Origin { frame: &settings.frame, began };
            answer = Some(AnswerMessages::new(&solved.answer, self.scene.as_ref(), origin));
        }
        (report, Drawing { answer, markers: self.draw(settings) })
    }

    pub fn cancel(&mut self, settings: &DrawingSettings) -> Drawing {
        Drawing { answer: None, markers: if self.runner.cancel() { self.draw(settings) } else { None } }
    }

    /// A mission that has ended is always drawn, and in the picture file too.
    fn draw(&mut self, settings: &DrawingSettings) -> Option<MarkerArray> {
        let mission = self.runner.mission()?;
        let began = Instant::now();
        if mission.phase().is_over() {
            self.tell_pace(mission);
            self.save_picture(mission, settings);
        } else if began < self.next_drawing_at {
            return None;
        }
        let markers = markers::of_scene(&self.scene.as_ref()?.with_progress(mission), &settings.frame);
        self.next_drawing_at = began + DRAWING_PERIOD.max(began.elapsed() * PARTS_FOR_DRAWING);
        Some(markers)
    }

    fn tell_pace(&self, mission: &Mission) {
        let pace = mission.outlook().pace;
        if pace.legs > 0 {
            let overhead = pace.leg_overhead.seconds();
            let text = format!("robot.speed: {:.3}, robot.leg_overhead: {overhead:.1}", pace.speed);
            self.log.inform(&format!("the robot's pace, by the legs that were timed ({}): {text}", pace.legs));
        }
    }

    fn save_picture(&self, mission: &Mission, settings: &DrawingSettings) {
        if let Some(path) = &settings.picture_file
            && let Err(error) = replace_file(path, mission_svg(mission))
        {
            self.log.warn(&format!("the mission's picture is not saved: {error}"));
        }
    }
}
