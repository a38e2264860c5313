//! All that the node tells: its latched [`topics`] with their [`status`], its [`log`], and its [`diagnostics`].

pub mod diagnostics;
pub mod log;
pub mod status;
pub mod topics;
