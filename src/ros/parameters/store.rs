//! The parameters by name, as the node was started with them.

use r2r::indexmap::IndexMap;

use crate::parameters::value::Value;
use crate::rcl::overrides;

pub type Store = IndexMap<String, Value>;

/// What the command line and the parameter files give for the node of this fully qualified name.
pub fn given_for(node: &str) -> Result<Store, &'static str> {
    let node: Vec<&str> = parts(node).collect();
    let is_for_the_node = |section: &str| {
        let pattern: Vec<&str> = parts(section).collect();
        // Unlike in rclcpp, the bare name is enough in any namespace.
        matches(&pattern, &node) || node.last() == Some(&section)
    };
    let given = overrides()?.into_iter().filter(|given| is_for_the_node(&given.section));
    Ok(given.map(|given| (given.name, given.value)).collect())
}

fn parts(name: &str) -> impl Iterator<Item = &str> {
    name.split('/').filter(|part| !part.is_empty())
}

/// As in rclcpp, `*` stands for one part of a name, and `**` for any number.
fn matches(pattern: &[&str], name: &[&str]) -> bool {
    match (pattern, name) {
        (["**", rest @ ..], _) => (0..=name.len()).any(|skipped| matches(rest, &name[skipped..])),
        ([first, rest @ ..], [part, others @ ..]) => (*first == "*" || first == part) && matches(rest, others),
        _ => pattern.is_empty() && name.is_empty(),
    }
}
