//! Records which of the marked rules have taken effect on a test's thread.

use std::cell::RefCell;
use std::panic::Location;

use rustc_hash::FxHashSet;

thread_local! {
    static REACHED: RefCell<FxHashSet<&'static Location<'static>>> = RefCell::default();
}

pub(super) fn record(rule: &'static Location<'static>) {
    REACHED.with_borrow_mut(|reached| reached.insert(rule));
}

/// Panics unless every rule that is marked in these files under `src/` takes effect during `test`.
pub(crate) fn assert_each_rule_prunes(files: &[&str], test: impl FnOnce()) {
    REACHED.take();
    test();
    let reached = REACHED.take();
    let mut unreached = Vec::new();
    for file in files {
        let source = std::fs::read_to_string(format!("src/{file}")).unwrap();
        assert!(source.contains("prunes("), "{file} marks no rule");
        for (line, text) in (1..).zip(source.lines()).filter(|(_, text)| text.contains("prunes(")) {
            if !reached.iter().any(|rule| rule.file().ends_with(file) && rule.line() == line) {
                unreached.push(format!("{file}:{line}: {}", text.trim()));
            }
        }
    }
    assert!(unreached.is_empty(), "no sample makes these rules take effect: {unreached:#?}");
}
