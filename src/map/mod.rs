//! Occupancy grids as data, before any robot or task is put on them.
//!
//! A [`Map`](occupancy::Map) is cell values and a [`lattice`] that places each [`cell`] in the map frame. Keepout
//! masks are maps too, and a [`speed_mask`] is a map whose values are speed limits. A [`route_graph`] has lanes in place of cells.

pub(crate) mod cell;
pub(crate) mod lattice;
pub(crate) mod occupancy;
pub(crate) mod route_graph;
pub(crate) mod speed_mask;
