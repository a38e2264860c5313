//! All that the node tells: its latched [`topics`], its [`log`], and its [`diagnostics`].

pub mod diagnostics;
pub mod log;
pub mod topics;
