//! Reads a task's events and constraints from its document.

use std::path::Path;

use super::comparison::Style;
use super::lexer::{Lexer, Names};
use super::read_world::{Places, read_regions, read_robot, read_world};
use super::{Comparison, Event, Formula, Moment, Rule, RuleKind, Spec, clocks};
use crate::error::Result;
use crate::limits;
use crate::text::{Fields, Node, Rows, quoted};

const TASK_KEYS: &[&str] = &[
    "name",
    "map",
    "grid",
    "graph",
    "matrix",
    "robot",
    "start",
    "return_to_start",
    "places",
    "regions",
    "events",
    "timing",
    "uninterrupted",
    "$schema",
];
const EVENT_KEYS: &[&str] = &["at", "duration", "earliest", "deadline", "after", "when", "reset", "guard", "confirm"];

pub(super) fn read(root: &Node, folder: Option<&Path>, rows: &mut Rows) -> Result<Spec> {
    let fields = root.fields(TASK_KEYS)?;
    let name = fields.read("name", |node| if node.scalar() == Some("") { Ok("") } else { node.name() })?;
    let world = read_world(&fields, folder, rows)?;
    let places = Places::read(&fields, &world)?;
    let spec = Spec {
        name: name.unwrap_or_default().to_owned(),
        robot: fields.read("robot", read_robot)?.unwrap_or_default(),
        start: fields.read("start", |node| places.spot(node))?,
        regions: fields.read("regions", |node| read_regions(node, &world, &places))?.unwrap_or_default(),
        world,
        ..Spec::default()
    };
    let mut reader = Reader {
        events: Names::new("event"),
        regions: Names::new("region"),
        clocks: Names::new("clock"),
        places,
        spec,
    };
    reader.spec.regions.iter().for_each(|region| _ = reader.regions.add(&region.name));
    reader.read_events(fields.require("events", Node::entries)?)?;
    reader.read_constraints(&fields)?;

    let mut spec = reader.spec;
    spec.clocks = reader.clocks.in_order();
    spec.before = spec.order(|_| true)?;
    spec.bounds = clocks::compile(&spec)?;
    Ok(spec)
}

struct Reader {
    events: Names,
    regions: Names,
    clocks: Names,
    places: Places,
    spec: Spec,
}

impl Reader {
    fn read_events(&mut self, entries: &[(Node, Node)]) -> Result<()> {
        if let Some((key, _)) = entries.get(limits::EVENTS) {
            return Err(key.error(format!("more than the limit of {} events", limits::EVENTS)));
        }
        let mut place_count = 0;
        for (index, (key, value)) in entries.iter().enumerate() {
            let name = key.name()?;
            if self.events.add(name) != index {
                return Err(key.error(format!("the event {} is repeated", quoted(name))));
            }
            let event = self.read_event(key, value).map_err(|error| error.within(format!("event {}", quoted(name))))?;
            place_count += event.at.len();
            if place_count > limits::EVENT_PLACES {
                return Err(
                    key.error(format!("the events have more than the limit of {} places", limits::EVENT_PLACES))
                );
            }
            self.spec.events.push(event);
        }
        // Rules may name events and clocks that are declared further down.
        for (index, (_, value)) in entries.iter().enumerate() {
            let read = self.read_event_rules(index, &value.fields(EVENT_KEYS)?);
            read.map_err(|error| error.within(format!("event {}", quoted(&self.spec.events[index].name))))?;
        }
        Ok(())
    }

    fn read_event(&mut self, key: &Node, value: &Node) -> Result<Event> {
        let fields = value.fields(EVENT_KEYS)?;
        let condition = fields.read("when", |node| {
            let text = node.expression("a formula")?;
            let formula = Formula::parse(text, &self.regions).map_err(|message| node.error(message))?;
            Ok((formula, text.to_owned()))
        })?;
        let (when, condition) = condition.unzip();
        let resets = fields.list("reset").iter().map(|clock| Ok(self.clocks.add(clock.name()?)));
        Ok(Event {
            name: key.name()?.to_owned(),
            line: key.line,
            resets: resets.collect::<Result<_>>().map_err(|error| error.within("reset"))?,
            at: fields.require("at", |node| self.places.spots(node))?,
            duration: fields.read("duration", Node::time)?.unwrap_or_default(),
            when: when.unwrap_or(Formula::ALWAYS),
            condition,
            confirm: fields.read("confirm", Node::flag)?.unwrap_or(false),
        })
    }

    fn read_event_rules(&mut self, event: usize, fields: &Fields<'_>) -> Result<()> {
        fields.read("earliest", |node| self.add(node, RuleKind::Earliest { event, time: node.time()? }))?;
        fields.read("deadline", |node| self.add(node, RuleKind::Deadline { event, time: node.time()? }))?;
        for node in fields.list("after") {
            let earlier = self.event(node).map_err(|error| error.within("after"))?;
            self.add(node, RuleKind::After { earlier, later: event })?;
        }
        for node in fields.list("guard") {
            let read = comparison(node, &|lexer| lexer.name(&self.clocks).map_err(never_reset));
            let (comparison, style) = read.map_err(|error| error.within("guard"))?;
            self.add_styled(node, RuleKind::Guard { event, comparison }, style)?;
        }
        Ok(())
    }

    fn read_constraints(&mut self, fields: &Fields<'_>) -> Result<()> {
        for node in fields.list("timing") {
            let read = comparison(node, &|lexer| moment(lexer, &self.events));
            let (comparison, style) = read.map_err(|error| error.within("timing"))?;
            self.add_styled(node, RuleKind::Timing(comparison), style)?;
        }
        fields.read("uninterrupted", |node| {
            // A list of names is one group, written bare.
            let bare = !node.listed().is_empty() && node.listed().iter().all(|item| item.scalar().is_some());
            let groups = if bare { std::slice::from_ref(node) } else { node.listed() };
            groups.iter().try_for_each(|group| self.add_group(group))
        })?;
        fields.read("return_to_start", |node| if node.flag()? { self.add(node, RuleKind::Return) } else { Ok(()) })?;
        Ok(())
    }

    fn add_group(&mut self, node: &Node) -> Result<()> {
        let mut members = Vec::new();
        for item in node.listed() {
            let event = self.event(item)?;
            if members.contains(&event) {
                return Err(item.error(format!("{} is in the group twice", quoted(item.name()?))));
            }
            members.push(event);
        }
        let names: Vec<&str> = members.iter().map(|&event| &*self.spec.events[event].name).collect();
        self.spec.rules.push(Rule {
            line: node.line,
            written: names.join(", "),
            kind: RuleKind::Group(members),
            style: Style::default(),
        });
        Ok(())
    }

    fn event(&self, node: &Node) -> Result<usize> {
        self.events.find(node.name()?).map_err(|message| node.error(message))
    }

    fn add(&mut self, node: &Node, kind: RuleKind) -> Result<()> {
        self.add_styled(node, kind, Style::default())
    }

    fn add_styled(&mut self, node: &Node, kind: RuleKind, style: Style) -> Result<()> {
        self.spec.rules.push(Rule { line: node.line, written: node.text("a value")?.to_owned(), kind, style });
        Ok(())
    }
}

fn never_reset(message: String) -> String {
    if message.starts_with("unknown") { format!("{message} (a clock exists once an event resets it)") } else { message }
}

fn moment(lexer: &mut Lexer<'_>, events: &Names) -> Result<Moment, String> {
    let event = lexer.name(events)?;
    if !lexer.symbol(".") || lexer.word("end") {
        Ok(Moment::end(event))
    } else if lexer.word("start") {
        Ok(Moment { event, start: true })
    } else {
        Err(lexer.expected("'start' or 'end'"))
    }
}

fn comparison<T: Copy + PartialEq>(
    node: &Node,
    term: &dyn Fn(&mut Lexer<'_>) -> Result<T, String>,
) -> Result<(Comparison<T>, Style)> {
    let text = node.expression("a comparison")?;
    if node.glued && text.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(['<', '>', '=']) {
        return Err(node.error(format!("a stray ',{text}': write decimals with a point, as in 1.5")));
    }
    Comparison::parse(text, term).map_err(|message| node.error(message).within(quoted(text)))
}
