//! The task: a Conditional Timed Partial Order, checked.
//!
//! Files, ROS messages and programs all fill a [`builder`], which holds the task as it was stated. [`build`] checks
//! that and resolves its names, which gives a [`spec`]; the user holds both through a [`handle`].
//!
//! A spec keeps each constraint twice. Its [`rule`]s are as written, for the verifier and for explanations. Its bounds
//! are what [`bounds`] compiles them to, for the solvers. The small languages inside a task are in [`formula`] (`when`),
//! [`comparison`] (`timing` and `guard`), [`quantity`] (numbers, and times with [`units`]) and [`time_of_day`]. What a plan carries is its
//! [`load`], and what it earns its [`worth`].

pub(crate) mod bounds;
pub(crate) mod build;
pub(crate) mod builder;
pub(crate) mod comparison;
pub(crate) mod formula;
pub(crate) mod handle;
pub(crate) mod lazy_file;
pub(crate) mod lexer;
pub(crate) mod load;
pub(crate) mod names;
pub(crate) mod order;
pub(crate) mod place;
pub(crate) mod quantity;
pub(crate) mod robot;
pub(crate) mod rule;
pub(crate) mod shape;
pub(crate) mod skipping;
pub(crate) mod source;
pub(crate) mod spec;
pub(crate) mod starting;
pub(crate) mod stated;
pub(crate) mod time_of_day;
pub(crate) mod units;
pub(crate) mod worth;
