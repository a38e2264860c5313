//! A task as the paper draws it: the order as a DAG, with clocks, guards, conditions in colour and sub-TPOs boxed.
//!
//! [`content`] says what is in the diagram; [`graphviz`] and [`markdown`] each write that in their language.

pub(crate) mod content;
pub(crate) mod graphviz;
pub(crate) mod markdown;
