//! The topics and services whose messages become events.

use r2r::ctpo_planner::srv::{FinishEvent, PlanTask, SkipEvent};
use r2r::std_msgs::msg::String as Text;
use r2r::std_srvs::srv::Trigger;
use r2r::{QosProfile, ServiceRequest, WrappedServiceTypeSupport};

use crate::inputs::event::{Control, NodeEvent};
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::maps::{Layer, MapUpdate};
use crate::parameters::values::Parameters;
use crate::qos::latched;

pub fn subscribe(ports: &mut Ports, parameters: &Parameters, events: &EventSender) -> r2r::Result<()> {
    // It comes first, so that a request which follows a change of parameters finds them changed.
    let (parameter_services, changes) = ports.node.make_parameter_handler()?;
    tokio::spawn(parameter_services);
    ports.drain(changes, forward(events, |_| NodeEvent::ParameterChanged));
    subscribe_to_maps(ports, parameters, events)?;
    ports.subscribe("~/task", QosProfile::default(), forward(events, |task| NodeEvent::Task(Box::new(task))))?;
    ports.subscribe(
        "~/task_yaml",
        QosProfile::default(),
        forward(events, |text: Text| NodeEvent::TaskText(text.data)),
    )?;
    offer_services(ports, events)
}

fn subscribe_to_maps(ports: &mut Ports, parameters: &Parameters, events: &EventSender) -> r2r::Result<()> {
    let map_profile = if parameters.map_is_latched { latched() } else { latched().volatile() };
    let layers = [
        ("map", Layer::Map, map_profile),
        ("keepout_filter_mask", Layer::Keepout, latched()),
        ("speed_filter_mask", Layer::Speed, latched()),
    ];
    for (topic, layer, profile) in layers {
        ports.subscribe(
            topic,
            profile,
            forward(events, move |grid| NodeEvent::Map(MapUpdate::Grid(layer, Box::new(grid)))),
        )?;
    }
    #[cfg(feature = "map_msgs")]
    ports.subscribe(
        "map_updates",
        QosProfile::default(),
        forward(events, |patch| NodeEvent::Map(MapUpdate::Patch(patch))),
    )?;
    #[cfg(feature = "nav2_msgs")]
    ports.subscribe(
        "speed_costmap_filter_info",
        latched(),
        forward(events, |info| NodeEvent::Map(MapUpdate::SpeedInfo(info))),
    )?;
    Ok(())
}

fn offer_services(ports: &mut Ports, events: &EventSender) -> r2r::Result<()> {
    offer::<PlanTask::Service>(
        ports,
        "~/plan_task",
        forward(events, |request| NodeEvent::PlanTask(Box::new(request))),
    )?;
    offer::<FinishEvent::Service>(ports, "~/finish_event", forward(events, NodeEvent::FinishEvent))?;
    offer::<SkipEvent::Service>(ports, "~/skip_event", forward(events, NodeEvent::SkipEvent))?;
    let controls = [
        ("~/start", Control::Start),
        ("~/pause", Control::Pause),
        ("~/resume", Control::Resume),
        ("~/cancel", Control::Cancel),
    ];
    for (name, control) in controls {
        offer::<Trigger::Service>(ports, name, forward(events, move |request| NodeEvent::Control(control, request)))?;
    }
    Ok(())
}

fn offer<S: WrappedServiceTypeSupport + Send + 'static>(
    ports: &mut Ports,
    name: &str,
    take: impl FnMut(ServiceRequest<S>) + Send + 'static,
) -> r2r::Result<()> {
    let requests = ports.node.create_service::<S>(name, QosProfile::services_default())?;
    ports.drain(requests, take);
    Ok(())
}

fn forward<T, F: Fn(T) -> NodeEvent + Send + 'static>(
    events: &EventSender,
    to_event: F,
) -> impl FnMut(T) + Send + use<T, F> {
    let events = events.clone();
    move |item| events.send(to_event(item))
}
