//! All the messages that show one answer. Making them is slow for a long route, so it is done beside the loop.

use ctpo_planner::Answer;
use ctpo_planner::internal::Solved;
use ctpo_planner::render::{Scene, headline};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::PoseArray;
use r2r::nav_msgs::msg::Path;
use r2r::visualization_msgs::msg::MarkerArray;

use crate::messages::plan::Origin;
use crate::messages::{markers, plan};

pub struct AnswerMessages {
    pub plan: msg::Plan,
    pub path: Path,
    pub waypoints: PoseArray,
    pub markers: MarkerArray,
    /// What the status says of the answer.
    pub summary: String,
    /// The makespan of its plan, if it has a valid one.
    pub best: Option<f64>,
}

impl AnswerMessages {
    pub fn new(answer: &Answer, scene: Option<&Scene>, origin: Origin<'_>) -> AnswerMessages {
        let plan = plan::of_answer(answer, scene, origin);
        let mut summary = headline(answer);
        if answer.conflict().is_some() {
            summary = format!("{summary}\n{}", plan.message);
        }
        let best = answer.plan().map(|plan| plan.makespan.seconds());
        AnswerMessages { best, ..AnswerMessages::of_plan(plan, scene, summary) }
    }

    pub fn without_route(origin: Origin<'_>, task_name: &str, why: &str) -> AnswerMessages {
        AnswerMessages::of_plan(plan::without_route(origin, task_name, why), None, why.to_owned())
    }

    fn of_plan(plan: msg::Plan, scene: Option<&Scene>, summary: String) -> AnswerMessages {
        let header = &plan.header;
        let poses = plan.legs.iter().flat_map(|leg| leg.path.poses.iter().cloned()).collect();
        let mut waypoints = PoseArray { header: header.clone(), poses: Vec::new() };
        let mut markers = markers::cleared(&header.frame_id);
        if let Some(scene) = scene {
            waypoints.poses = plan.events.iter().map(|event| event.pose.clone()).collect();
            markers = markers::of_scene(scene, &header.frame_id);
        }
        AnswerMessages { path: Path { header: header.clone(), poses }, waypoints, markers, plan, summary, best: None }
    }
}

/// `None` if there is nothing to draw the answer on.
pub fn scene_of(Solved { question, answer }: &Solved) -> Option<Scene> {
    Scene::new(&question.planner, &question.task, question.state.as_ref(), answer).ok().flatten()
}
