//! Speed limits that are painted on a map.

use crate::map::occupancy::Map;

/// In metres a second. A limit below this is 0, up to rounding.
const SLOWEST_LIMIT: f64 = 1e-6;

/// A Nav2 speed mask. Where its value is not 0, the speed limit is `base + multiplier * value`.
#[derive(Clone, Debug, PartialEq)]
pub struct SpeedMask {
    pub(crate) mask: Map,
    base: f64,
    multiplier: f64,
    in_percent: bool,
}

impl SpeedMask {
    /// Limits in percent of the robot's speed. Nav2's examples have base 100 and multiplier -1.
    pub fn percent(mask: Map, base: f64, multiplier: f64) -> SpeedMask {
        SpeedMask { mask, base, multiplier, in_percent: true }
    }

    /// Limits in metres a second.
    pub fn absolute(mask: Map, base: f64, multiplier: f64) -> SpeedMask {
        SpeedMask { mask, base, multiplier, in_percent: false }
    }

    /// As in Nav2, a result that is 0 or out of range is no limit.
    pub(crate) fn limit(&self, value: i8, full_speed: f64) -> Option<f64> {
        let unit = if self.in_percent { full_speed / 100.0 } else { 1.0 };
        let limit = (self.base + self.multiplier * f64::from(value)) * unit;
        (value > 0 && limit > SLOWEST_LIMIT && limit < full_speed).then_some(limit)
    }
}
