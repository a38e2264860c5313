//! Everything that reaches the node, as one queue of events.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

use ctpo_planner::internal::{Input, lock};
use ctpo_planner::{Answer, Error};
use futures::{Stream, StreamExt, future};
use r2r::ctpo_planner::{msg, srv};
use r2r::geometry_msgs::msg::PoseWithCovarianceStamped;
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::std_srvs::srv::Trigger;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{Node, QosProfile, ServiceRequest};

use crate::frames::Frames;
use crate::maps::{Layer, Update};

pub enum Event {
    Map(Update),
    Task(Box<msg::Task>),
    TaskText(String),
    PlanTask(Box<ServiceRequest<srv::PlanTask::Service>>),
    Control(Control, ServiceRequest<Trigger::Service>),
    Finish(ServiceRequest<srv::FinishEvent::Service>),
    ParameterChanged,
    /// From the solve with this number.
    Progress(u64, ctpo_planner::Progress),
    Solved(u64, Box<Result<Answer, Error>>),
    /// The controller's verdict on the goal with this number.
    #[cfg_attr(not(feature = "nav2_msgs"), expect(dead_code, reason = "only the driver sends it"))]
    Driven(u64, Input),
    Shutdown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Start,
    Pause,
    Resume,
    Cancel,
}

impl Event {
    /// Whether there is no point in handling this event if `later` is already waiting.
    pub fn is_superseded_by(&self, later: &Event) -> bool {
        matches!((self, later), (Event::Map(Update::Grid(this, _)), Event::Map(Update::Grid(other, _))) if this == other)
    }
}

pub fn latched() -> QosProfile {
    QosProfile::default().reliable().transient_local().keep_last(1)
}

/// r2r drops the newest message when its small queue is full, so each stream is drained at once.
pub fn drain<T>(stream: impl Stream<Item = T> + Send + 'static, mut take: impl FnMut(T) + Send + 'static) {
    tokio::spawn(stream.for_each(move |item| {
        take(item);
        future::ready(())
    }));
}

pub fn subscribe(node: &mut Node, events: &Sender<Event>) -> r2r::Result<Arc<Mutex<Frames>>> {
    fn forward<T>(
        stream: impl Stream<Item = T> + Send + 'static,
        events: &Sender<Event>,
        event: impl Fn(T) -> Event + Send + 'static,
    ) {
        let events = events.clone();
        drain(stream, move |item| _ = events.send(event(item)));
    }
    let (handler, changes) = node.make_parameter_handler()?;
    tokio::spawn(handler);
    forward(changes, events, |_| Event::ParameterChanged);

    for (topic, layer) in
        [("map", Layer::Map), ("keepout_filter_mask", Layer::Keepout), ("speed_filter_mask", Layer::Speed)]
    {
        forward(node.subscribe::<OccupancyGrid>(topic, latched())?, events, move |grid| {
            Event::Map(Update::Grid(layer, Box::new(grid)))
        });
    }
    #[cfg(feature = "map_msgs")]
    forward(node.subscribe("map_updates", QosProfile::default())?, events, |patch| Event::Map(Update::Patch(patch)));
    #[cfg(feature = "nav2_msgs")]
    forward(node.subscribe("speed_costmap_filter_info", latched())?, events, |info| {
        Event::Map(Update::SpeedInfo(info))
    });
    forward(node.subscribe::<msg::Task>("~/task", QosProfile::default())?, events, |task| Event::Task(Box::new(task)));
    forward(node.subscribe::<r2r::std_msgs::msg::String>("~/task_yaml", QosProfile::default())?, events, |text| {
        Event::TaskText(text.data)
    });

    let services = QosProfile::services_default;
    forward(node.create_service::<srv::PlanTask::Service>("~/plan_task", services())?, events, |request| {
        Event::PlanTask(Box::new(request))
    });
    forward(node.create_service::<srv::FinishEvent::Service>("~/finish_event", services())?, events, Event::Finish);
    for (name, control) in [
        ("~/start", Control::Start),
        ("~/pause", Control::Pause),
        ("~/resume", Control::Resume),
        ("~/cancel", Control::Cancel),
    ] {
        forward(node.create_service::<Trigger::Service>(name, services())?, events, move |request| {
            Event::Control(control, request)
        });
    }

    let frames = Arc::new(Mutex::new(Frames::default()));
    for (topic, profile) in [("/tf", QosProfile::default()), ("/tf_static", latched())] {
        let frames = frames.clone();
        drain(node.subscribe::<TFMessage>(topic, profile.keep_last(100))?, move |message| lock(&frames).add(message));
    }
    let poses = frames.clone();
    drain(node.subscribe::<PoseWithCovarianceStamped>("initialpose", QosProfile::default())?, move |pose| {
        lock(&poses).initial_pose = Some(pose)
    });
    Ok(frames)
}
