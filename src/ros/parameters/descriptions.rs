//! What `ros2 param describe` says. It is taken from the comments in `config/params.yaml`, so that it stands once.

const FILE: &str = include_str!("../../../config/params.yaml");
/// The keys above the parameters' own: `/**` and `ros__parameters`.
const OUTER_KEYS: usize = 2;
const INDENT: usize = 2;

#[derive(Default)]
pub struct Description {
    pub text: &'static str,
    /// It is read only at start.
    pub is_fixed: bool,
}

pub fn description_of(name: &str) -> Description {
    let mut keys = Vec::new();
    for line in FILE.lines() {
        let (entry, comment) = line.split_once('#').unwrap_or((line, ""));
        let Some((key, _)) = entry.split_once(':') else { continue };
        keys.truncate((key.len() - key.trim_start().len()) / INDENT);
        keys.push(key.trim());
        if keys.iter().skip(OUTER_KEYS).copied().eq(name.split('.')) {
            let unmarked = comment.trim().strip_prefix('*');
            return Description { text: unmarked.unwrap_or(comment).trim(), is_fixed: unmarked.is_some() };
        }
    }
    Description::default()
}
