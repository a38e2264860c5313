//! Follows the info of Nav2's costmap filters to their masks, on whichever topics those are.

use std::sync::{Arc, Mutex, PoisonError};

use r2r::nav2_msgs::msg::CostmapFilterInfo;

use crate::inputs::event::NodeEvent;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::{Errands, Ports};
use crate::maps::{Layer, MapUpdate};
use crate::qos::latched;

/// The name in Jazzy's tutorials, and the two in later releases' bringup.
const INFO_TOPICS: [&str; 3] = ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"];
/// Several filters may publish on one of them.
const MOST_FILTERS: usize = 10;
// Nav2's types of filter, apart from those for speed.
const KEEPOUT: u8 = 0;
const BINARY: u8 = 3;

/// Each topic that is listened to for a layer, the one that its info last named at the end.
#[derive(Clone, Default)]
struct MaskTopics(Arc<Mutex<Vec<(Layer, String)>>>);

impl MaskTopics {
    /// Whether it is new.
    fn name(&self, layer: Layer, topic: &str) -> bool {
        let mut topics = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let count = topics.len();
        topics.retain(|(other, name)| *other != layer || name != topic);
        topics.push((layer, topic.to_owned()));
        topics.len() > count
    }

    fn is_current(&self, layer: Layer, topic: &str) -> bool {
        let topics = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        topics.iter().rfind(|(other, _)| *other == layer).is_some_and(|(_, name)| name == topic)
    }
}

pub fn follow_filters(ports: &mut Ports, events: &EventSender) -> r2r::Result<()> {
    let topics = MaskTopics::default();
    for info_topic in INFO_TOPICS {
        let follower = Follower { topics: topics.clone(), errands: ports.errands(), events: events.clone() };
        ports.subscribe(info_topic, latched().keep_last(MOST_FILTERS), move |info| follower.take(info))?;
    }
    Ok(())
}

#[derive(Clone)]
struct Follower {
    topics: MaskTopics,
    errands: Errands,
    events: EventSender,
}

impl Follower {
    fn take(&self, info: CostmapFilterInfo) {
        let layer = match info.type_ {
            BINARY => return,
            KEEPOUT => Layer::Keepout,
            _ => Layer::Speed,
        };
        let topic = info.filter_mask_topic.clone();
        if layer == Layer::Speed {
            self.events.send(NodeEvent::Map(MapUpdate::SpeedInfo(info)));
        }
        if !topic.is_empty() && self.topics.name(layer, &topic) {
            let follower = self.clone();
            self.errands.send(move |ports| follower.listen(ports, layer, topic));
        }
    }

    fn listen(self, ports: &mut Ports, layer: Layer, topic: String) {
        let Follower { topics, events, .. } = self.clone();
        let heard_on = topic.clone();
        let take = move |grid| {
            if topics.is_current(layer, &heard_on) {
                events.send(NodeEvent::Map(MapUpdate::Grid(layer, Box::new(grid))));
            }
        };
        if let Err(error) = ports.subscribe(&topic, latched(), take) {
            let problem = format!("a filter's info names the mask topic '{topic}', which cannot be used: {error}");
            self.events.send(NodeEvent::Map(MapUpdate::Unusable(problem)));
        }
    }
}
