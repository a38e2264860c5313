//! YAML or JSON as a tree that knows its lines, which serde does not give.
//!
//! [`parse`] builds the [`tree`], with help for [`json`]. Scalars stay text until the reader knows what they should be, and asks [`values`].

pub(crate) mod json;
pub(crate) mod parse;
pub(crate) mod tree;
pub(crate) mod values;
