//! The topics and services whose messages become events.

use ctpo_planner::internal::Edit;
use r2r::ctpo_planner::srv::{FinishEvent, ForgetRegion, SkipEvent};
use r2r::geometry_msgs::msg::{PointStamped, PoseStamped};
use r2r::std_msgs::msg::String as Text;
use r2r::std_srvs::srv::Trigger;
use r2r::{QosProfile, ServiceRequest, WrappedServiceTypeSupport};

use crate::action::protocol::{ActionRequest, name_of};
use crate::inputs::event::{Click, ClickControl, Control, NodeEvent, Responder};
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::inputs::reader::TaskReader;
use crate::maps::{Layer, MapUpdate};
use crate::messages::common::ros_text;
use crate::messages::task::clicked;
use crate::parameters::services::{ParameterRequest, Query};
use crate::parameters::values::Parameters;
use crate::qos::latched;

pub fn subscribe(
    ports: &mut Ports,
    parameters: &Parameters,
    events: &EventSender,
    reader: &TaskReader,
) -> r2r::Result<()> {
    // It comes first, so that a request which follows a change of parameters finds them changed.
    offer_parameters(ports, events)?;
    subscribe_to_maps(ports, parameters, events)?;
    ports.subscribe("~/task", QosProfile::default(), with_reader(reader, TaskReader::read_message))?;
    let read_text = with_reader(reader, |reader, text: Text| reader.read_text(text.data));
    ports.subscribe("~/task_yaml", QosProfile::default(), read_text)?;
    offer_action(ports, events)?;
    subscribe_to_clicks(ports, reader)?;
    offer_services(ports, reader)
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
fn subscribe_to_clicks(ports: &mut Ports, reader: &TaskReader) -> r2r::Result<()> {
    let of_point = |PointStamped { header, point }| {
        NodeEvent::Click(Click { frame: header.frame_id, location: clicked(&point, None) })
    };
    let of_pose = |PoseStamped { header, pose }| {
        NodeEvent::Click(Click { frame: header.frame_id, location: clicked(&pose.position, Some(&pose.orientation)) })
    };
    ports.subscribe("~/clicked_point", QosProfile::default(), after_tasks(reader, of_point))?;
    ports.subscribe("~/clicked_pose", QosProfile::default(), after_tasks(reader, of_pose))?;
    let controls = [
        ("~/undo_click", ClickControl::Undo),
        ("~/clear_clicks", ClickControl::Clear),
        ("~/save_clicks", ClickControl::Save),
    ];
    for (name, control) in controls {
        offer(ports, name, after_tasks(reader, move |request| NodeEvent::ClickControl(control, of_trigger(request))))?;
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

fn offer_services(ports: &mut Ports, reader: &TaskReader) -> r2r::Result<()> {
    offer(ports, "~/plan_task", with_reader(reader, TaskReader::read_request))?;
    offer(ports, "~/finish_event", after_tasks(reader, finish_event))?;
    offer(ports, "~/skip_event", after_tasks(reader, skip_event))?;
    offer(ports, "~/forget_region", after_tasks(reader, forget_region))?;
    let controls = [
        ("~/start", Control::Start),
        ("~/pause", Control::Pause),
        ("~/resume", Control::Resume),
        ("~/cancel", Control::Cancel),
    ];
    for (name, control) in controls {
        offer(ports, name, after_tasks(reader, move |request| NodeEvent::Control(control, of_trigger(request))))?;
    }
    Ok(())
}

fn finish_event(request: ServiceRequest<FinishEvent::Service>) -> NodeEvent {
    let FinishEvent::Request { name, failed, reason } = request.message.clone();
    let edit = if failed { Edit::FailEvent { event: name, reason } } else { Edit::FinishEvent(name) };
    NodeEvent::Edit(edit, responder(request, |success, message| FinishEvent::Response { success, message }))
}

fn skip_event(request: ServiceRequest<SkipEvent::Service>) -> NodeEvent {
    let edit = Edit::SkipEvent(request.message.name.clone());
    NodeEvent::Edit(edit, responder(request, |success, message| SkipEvent::Response { success, message }))
}

fn forget_region(request: ServiceRequest<ForgetRegion::Service>) -> NodeEvent {
    let edit = Edit::ForgetRegion(request.message.name.clone());
    NodeEvent::Edit(edit, responder(request, |success, message| ForgetRegion::Response { success, message }))
}

fn of_trigger(request: ServiceRequest<Trigger::Service>) -> Responder {
    responder(request, |success, message| Trigger::Response { success, message })
}

/// A client that has gone needs no answer.
fn responder<S: WrappedServiceTypeSupport + 'static>(
    request: ServiceRequest<S>,
    to_response: fn(bool, String) -> S::Response,
) -> Responder
where
    ServiceRequest<S>: Send,
{
    Box::new(move |reply| {
        let (Ok(message) | Err(message)) = &reply;
        request.respond(to_response(reply.is_ok(), ros_text(message))).ok();
    })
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

/// Like [`forward`], for an event that must not overtake a task which is still being read.
fn after_tasks<T, F: Fn(T) -> NodeEvent + Send + 'static>(
    reader: &TaskReader,
    to_event: F,
) -> impl FnMut(T) + Send + use<T, F> {
    with_reader(reader, move |reader, item| reader.pass_on(to_event(item)))
}

fn with_reader<T, F: Fn(&TaskReader, T) + Send + 'static>(
    reader: &TaskReader,
    take: F,
) -> impl FnMut(T) + Send + use<T, F> {
    let reader = reader.clone();
    move |item| take(&reader, item)
}
