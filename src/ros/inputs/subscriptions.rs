//! The topics and services whose messages become events.

use futures::Stream;
use r2r::ctpo_planner::srv::{FinishEvent, PlanTask};
use r2r::std_srvs::srv::Trigger;
use r2r::{Node, QosProfile};

use crate::inputs::event::{Control, NodeEvent};
use crate::inputs::inbox::EventSender;
use crate::inputs::streams::drain;
use crate::maps::{Layer, MapUpdate};
use crate::qos::latched;

pub fn subscribe(node: &mut Node, events: &EventSender) -> r2r::Result<()> {
    let (parameter_services, changes) = node.make_parameter_handler()?;
    tokio::spawn(parameter_services);
    forward(changes, events, |_| NodeEvent::ParameterChanged);
    subscribe_to_maps(node, events)?;
    subscribe_to_tasks(node, events)?;
    offer_services(node, events)
}

fn subscribe_to_maps(node: &mut Node, events: &EventSender) -> r2r::Result<()> {
    let layers = [("map", Layer::Map), ("keepout_filter_mask", Layer::Keepout), ("speed_filter_mask", Layer::Speed)];
    for (topic, layer) in layers {
        let grids = node.subscribe(topic, latched())?;
        forward(grids, events, move |grid| NodeEvent::Map(MapUpdate::Grid(layer, Box::new(grid))));
    }
    #[cfg(feature = "map_msgs")]
    {
        let patches = node.subscribe("map_updates", QosProfile::default())?;
        forward(patches, events, |patch| NodeEvent::Map(MapUpdate::Patch(patch)));
    }
    #[cfg(feature = "nav2_msgs")]
    {
        let infos = node.subscribe("speed_costmap_filter_info", latched())?;
        forward(infos, events, |info| NodeEvent::Map(MapUpdate::SpeedInfo(info)));
    }
    Ok(())
}

fn subscribe_to_tasks(node: &mut Node, events: &EventSender) -> r2r::Result<()> {
    let tasks = node.subscribe("~/task", QosProfile::default())?;
    forward(tasks, events, |task| NodeEvent::Task(Box::new(task)));
    let texts = node.subscribe::<r2r::std_msgs::msg::String>("~/task_yaml", QosProfile::default())?;
    forward(texts, events, |text| NodeEvent::TaskText(text.data));
    Ok(())
}

fn offer_services(node: &mut Node, events: &EventSender) -> r2r::Result<()> {
    let requests = node.create_service::<PlanTask::Service>("~/plan_task", QosProfile::services_default())?;
    forward(requests, events, |request| NodeEvent::PlanTask(Box::new(request)));
    let requests = node.create_service::<FinishEvent::Service>("~/finish_event", QosProfile::services_default())?;
    forward(requests, events, NodeEvent::FinishEvent);
    let controls = [
        ("~/start", Control::Start),
        ("~/pause", Control::Pause),
        ("~/resume", Control::Resume),
        ("~/cancel", Control::Cancel),
    ];
    for (name, control) in controls {
        let requests = node.create_service::<Trigger::Service>(name, QosProfile::services_default())?;
        forward(requests, events, move |request| NodeEvent::Control(control, request));
    }
    Ok(())
}

fn forward<T: Send>(
    stream: impl Stream<Item = T> + Unpin + Send + 'static,
    events: &EventSender,
    to_event: impl Fn(T) -> NodeEvent + Send + 'static,
) {
    let events = events.clone();
    drain(stream, move |item| events.send(to_event(item)));
}
