//! The simple shapes in which a scene is handed to a viewer.

/// One thing to draw over the map. Lengths are metres, in the map frame.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// What it is part of, so that a viewer can hide parts: `title`, `regions`, `route`, `start`, `events`, `skipped`,
    /// `reasons`, `lanes`, `conflict` and, in a mission, `done`, `under_way` or `at_risk`.
    pub layer: &'static str,
    /// What it is, and where.
    pub form: Form,
    /// Red, green and blue.
    pub colour: [u8; 3],
    /// From 0 to 1.
    pub opacity: f32,
    /// Its height above the map. The higher covers the lower.
    pub elevation: f64,
}

/// The geometry of a [`Figure`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form {
    /// One line through all the points.
    #[non_exhaustive]
    Line {
        /// At least two.
        points: Vec<[f64; 2]>,
        /// Of the stroke.
        width: f64,
    },
    /// Separate straight lines.
    #[non_exhaustive]
    Segments {
        /// The two ends of each; at least one pair.
        ends: Vec<[[f64; 2]; 2]>,
        /// Of the strokes.
        width: f64,
    },
    /// A filled circle.
    #[non_exhaustive]
    Disc {
        /// x and y.
        centre: [f64; 2],
        /// From edge to edge.
        diameter: f64,
    },
    /// A filled rectangle with level sides, as goes behind a text.
    #[non_exhaustive]
    Plate {
        /// x and y.
        centre: [f64; 2],
        /// Its width and height.
        size: [f64; 2],
    },
    /// Text, which may have several lines.
    #[non_exhaustive]
    Text {
        /// x and y.
        centre: [f64; 2],
        /// Of one line.
        height: f64,
        /// It has no control characters but line ends.
        text: String,
    },
}
