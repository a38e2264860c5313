//! Reads tasks beside the loop, as a long one takes time. Commands go the same way, so that none overtakes its task.

use std::io;
use std::path::PathBuf;

use ctpo_planner::Task;
use r2r::ServiceRequest;
use r2r::ctpo_planner::action::RunMission;
use r2r::ctpo_planner::msg;
use r2r::ctpo_planner::srv::PlanTask;

use crate::action::protocol::GoalId;
use crate::inputs::event::{NodeEvent, ReadTask};
use crate::inputs::inbox::EventSender;
use crate::messages::task::either_to_task;
use crate::worker::Worker;

#[derive(Clone)]
pub struct TaskReader {
    /// Its state is the parameter `graph_file`.
    thread: Worker<Option<PathBuf>>,
    events: EventSender,
}

impl TaskReader {
    pub fn start(graph_file: Option<PathBuf>, events: &EventSender) -> io::Result<TaskReader> {
        Ok(TaskReader { thread: Worker::start("reading", graph_file, events)?, events: events.clone() })
    }

    pub fn read_message(&self, message: msg::Task) {
        self.send(move |graph_file| NodeEvent::Task(read(&message, "", graph_file)));
    }

    pub fn read_text(&self, text: String) {
        self.send(move |_| {
            let task = Task::from_text(&text).map_err(|error| error.to_string());
            NodeEvent::Task(Box::new(ReadTask::without_message(task)))
        });
    }

    pub fn read_goal(&self, id: GoalId, goal: RunMission::Goal) {
        self.send(move |graph_file| NodeEvent::GoalRead(id, read(&goal.task, &goal.task_yaml, graph_file)));
    }

    pub fn read_request(&self, request: ServiceRequest<PlanTask::Service>) {
        self.send(move |graph_file| {
            let task = read(&request.message.task, &request.message.task_yaml, graph_file);
            NodeEvent::PlanTask(Box::new(request), task)
        });
    }

    /// The event reaches the loop after the tasks that came before it.
    pub fn pass_on(&self, event: NodeEvent) {
        self.send(move |_| event);
    }

    fn send(&self, make_event: impl FnOnce(&Option<PathBuf>) -> NodeEvent + Send + 'static) {
        let events = self.events.clone();
        self.thread.run(move |graph_file| events.send(make_event(graph_file)));
    }
}

/// Unless `text` is empty, it is used in place of the message.
fn read(message: &msg::Task, text: &str, graph_file: &Option<PathBuf>) -> Box<ReadTask> {
    let frame = if text.is_empty() { message.header.frame_id.clone() } else { String::new() };
    Box::new(ReadTask { task: either_to_task(message, text, graph_file.as_deref()), name: message.name.clone(), frame })
}
