//! The topics and services whose messages become events.

use r2r::ctpo_planner::srv::{FinishEvent, PlanTask, SkipEvent};
use r2r::geometry_msgs::msg::{PointStamped, PoseStamped};
use r2r::std_msgs::msg::String as Text;
use r2r::std_srvs::srv::Trigger;
use r2r::{QosProfile, ServiceRequest, WrappedServiceTypeSupport};

use crate::action::protocol::{ActionRequest, name_of};
use crate::inputs::event::{Click, ClickControl, Control, NodeEvent};
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::maps::{Layer, MapUpdate};
use crate::messages::task::clicked;
use crate::parameters::services::{ParameterRequest, Query};
use crate::parameters::values::Parameters;
use crate::qos::latched;

pub fn subscribe(ports: &mut Ports, parameters: &Parameters, events: &EventSender) -> r2r::Result<()> {
    // It comes first, so that a request which follows a change of parameters finds them changed.
    offer_parameters(ports, events)?;
    subscribe_to_maps(ports, parameters, events)?;
    ports.subscribe("~/task", QosProfile::default(), forward(events, |task| NodeEvent::Task(Box::new(task))))?;
    ports.subscribe(
        "~/task_yaml",
        QosProfile::default(),
        forward(events, |text: Text| NodeEvent::TaskText(text.data)),
    )?;
    offer_action(ports, events)?;
    subscribe_to_clicks(ports, events)?;
    offer_services(ports, events)
}

fn offer_parameters(ports: &mut Ports, events: &EventSender) -> r2r::Result<()> {
    fn event(request: ParameterRequest) -> NodeEvent {
        NodeEvent::Parameters(Box::new(request))
    }
    fn query(query: Query) -> NodeEvent {
        event(ParameterRequest::Query(query))
    }
    offer(ports, "~/list_parameters", forward(events, |request| query(Query::List(request))))?;
    offer(ports, "~/get_parameters", forward(events, |request| query(Query::Get(request))))?;
    offer(ports, "~/get_parameter_types", forward(events, |request| query(Query::GetTypes(request))))?;
    offer(ports, "~/describe_parameters", forward(events, |request| query(Query::Describe(request))))?;
    offer(ports, "~/set_parameters", forward(events, |request| event(ParameterRequest::Set(request))))?;
    let atomically = forward(events, |request| event(ParameterRequest::SetAtomically(request)));
    offer(ports, "~/set_parameters_atomically", atomically)
}

fn offer_action(ports: &mut Ports, events: &EventSender) -> r2r::Result<()> {
    fn event(request: ActionRequest) -> NodeEvent {
        NodeEvent::Action(Box::new(request))
    }
    offer(ports, &name_of("send_goal"), forward(events, |request| event(ActionRequest::Goal(Box::new(request)))))?;
    offer(ports, &name_of("cancel_goal"), forward(events, |request| event(ActionRequest::Cancel(request))))?;
    offer(ports, &name_of("get_result"), forward(events, |request| event(ActionRequest::Result(request))))
}

/// RViz's usual `goal_pose` would start Nav2's own navigator, so these are the node's own.
fn subscribe_to_clicks(ports: &mut Ports, events: &EventSender) -> r2r::Result<()> {
    let of_point = |PointStamped { header, point }| {
        NodeEvent::Click(Click { frame: header.frame_id, location: clicked(&point, None) })
    };
    let of_pose = |PoseStamped { header, pose }| {
        NodeEvent::Click(Click { frame: header.frame_id, location: clicked(&pose.position, Some(&pose.orientation)) })
    };
    ports.subscribe("~/clicked_point", QosProfile::default(), forward(events, of_point))?;
    ports.subscribe("~/clicked_pose", QosProfile::default(), forward(events, of_pose))?;
    let controls = [
        ("~/undo_click", ClickControl::Undo),
        ("~/clear_clicks", ClickControl::Clear),
        ("~/save_clicks", ClickControl::Save),
    ];
    for (name, control) in controls {
        offer(ports, name, forward(events, move |request| NodeEvent::ClickControl(control, request)))?;
    }
    Ok(())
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
    crate::inputs::filters::follow_filters(ports, events)?;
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
