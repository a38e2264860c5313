//! Follows the info of Nav2's costmap filters to their masks, on whichever topics those are.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use r2r::nav2_msgs::msg::CostmapFilterInfo;

use crate::inputs::event::NodeEvent;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::{Errands, Ports};
use crate::maps::{Layer, MapUpdate, MaskSource};
use crate::qos::latched;

/// The name in Jazzy's tutorials, and the two in later releases' bringup.
const INFO_TOPICS: [&str; 3] = ["costmap_filter_info", "keepout_costmap_filter_info", "speed_costmap_filter_info"];
/// Several filters may publish on one of them.
const MOST_FILTERS: usize = 10;
// Nav2's types of filter, apart from those for speed.
const KEEPOUT: u8 = 0;
const BINARY: u8 = 3;

pub fn follow_filters(ports: &mut Ports, events: &EventSender) -> r2r::Result<()> {
    let topics = Arc::default();
    for info_topic in INFO_TOPICS {
        let follower = Follower { topics: Arc::clone(&topics), errands: ports.errands(), events: events.clone() };
        ports.subscribe(info_topic, latched().keep_last(MOST_FILTERS), move |info| follower.take(info))?;
    }
    Ok(())
}

struct Follower {
    /// Those that are listened to already.
    topics: Arc<Mutex<BTreeSet<MaskSource>>>,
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
        let source = MaskSource { layer, topic: info.filter_mask_topic.clone() };
        if layer == Layer::Speed {
            self.events.send(NodeEvent::Map(MapUpdate::SpeedInfo(info)));
        }
        if !source.topic.is_empty() && self.topics.lock().unwrap_or_else(PoisonError::into_inner).insert(source.clone())
        {
            let events = self.events.clone();
            self.errands.send(move |ports| listen(ports, source, &events));
        }
    }
}

fn listen(ports: &mut Ports, source: MaskSource, events: &EventSender) {
    let topic = source.topic.clone();
    let sender = events.clone();
    let take = move |grid| sender.send(NodeEvent::Map(MapUpdate::NamedMask(source.clone(), Box::new(grid))));
    if let Err(error) = ports.subscribe(&topic, latched(), take) {
        let problem = format!("a filter's info names the mask topic '{topic}', which cannot be used: {error}");
        events.send(NodeEvent::Map(MapUpdate::Unusable(problem)));
    }
}
