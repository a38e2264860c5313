//! A scene as a mission stands: what is done, what is under way, and what is at risk.

use crate::mission::machine::core::Mission;
use crate::mission::outlook::{Estimate, Outlook, Phase};
use crate::render::scene::{Role, Scene, SceneEvent, Standing, span_text};
use crate::time::Time;
use crate::wording::printable;

/// An event is at risk if the robot would miss a bound by taking a tenth longer to get there.
const PARTS_OF_TIME_LEFT: i64 = 10;

impl Scene {
    /// The scene of the plan that a mission follows, with the times as they were and as they are now expected.
    pub fn with_progress(&self, mission: &Mission) -> Scene {
        let outlook = mission.outlook();
        let mut scene = self.clone();
        scene.title = mission_headline(mission, &outlook);
        for event in &mut scene.events {
            let index = event.role.index();
            update(event, mission, &outlook);
            if let Some(index) = index.filter(|_| mission.state().has_begun(&event.full_name)) {
                scene.legs_driven = scene.legs_driven.max(index + 1);
            }
        }
        if outlook.phase == Phase::Completed {
            scene.legs_driven = scene.legs.len();
        }
        scene
    }
}

pub(super) fn mission_headline(mission: &Mission, outlook: &Outlook) -> String {
    let name = printable(&mission.instance().spec().name);
    let now = mission.state().now.seconds();
    let stand = match outlook.phase {
        phase if phase.is_over() => format!("{phase} after {now:.0} s"),
        phase => format!("{phase}, {now:.0} s of about {:.0} s", outlook.makespan.seconds()),
    };
    if name.is_empty() { stand } else { format!("{name}: {stand}") }
}

fn update(event: &mut SceneEvent, mission: &Mission, outlook: &Outlook) {
    let state = mission.state();
    let name = &event.full_name;
    event.standing = Standing::Plain;
    let span = |start: Time, end: Time| span_text(outlook.starts_at, start, end);
    if let Some(done) = state.done.iter().find(|done| done.name == *name) {
        event.role = Role::Done;
        event.details = vec![format!("done {}", span(done.start, done.end))];
    } else if let Some(started) = state.in_progress.as_ref().filter(|started| started.name == *name) {
        event.standing = if outlook.phase.is_over() { Standing::AtRisk } else { Standing::UnderWay };
        event.details = vec![format!("in progress since {}", span(started.start, started.start))];
    } else if let Some(estimate) = outlook.remaining.iter().find(|estimate| estimate.name == *name) {
        event.details = vec![format!("expected {}", span(estimate.start, estimate.end))];
        if outlook.current_event.as_ref() == Some(name) {
            event.standing = Standing::UnderWay;
            event.details.push("next".to_owned());
        }
        if let Some(risk) = risk_of(estimate, state.now) {
            event.standing = Standing::AtRisk;
            event.details.push(risk);
        }
    }
}

fn risk_of(estimate: &Estimate, now: Time) -> Option<String> {
    match estimate.slack? {
        slack if slack < -Time::TOLERANCE => Some(format!("at risk: {:.1} s late", -slack.seconds())),
        slack if slack < (estimate.start - now) / PARTS_OF_TIME_LEFT => {
            Some(format!("at risk: {:.1} s to spare", slack.seconds().abs()))
        }
        _ => None,
    }
}
