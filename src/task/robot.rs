//! The robot: a disc that moves between cells at a set speed.

use crate::error::{Error, Line, Result, Within};
use crate::task::builder::parts::StatedLoad;
use crate::task::quantity::{check_non_negative, check_positive, check_seconds};
use crate::task::stated::Stated;

/// The robot, wherever a task's `robot` key is silent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robot {
    /// Metres a second.
    pub speed: f64,
    /// Metres.
    pub radius: f64,
    /// 8 with diagonal moves, 4 without.
    pub moves: u8,
    /// Whether it may enter unknown cells.
    pub allow_unknown: bool,
    /// How far a point in a blocked cell may be moved to a free one, in metres.
    pub tolerance: f64,
    /// The distance to keep from regions that the plan avoids, in metres.
    pub region_margin: f64,
    /// Seconds added to every leg that moves at all, for turning, speeding up and stopping.
    pub leg_overhead: f64,
    /// The distance to keep from keepout zones, in metres. Like the masks, it is not part of a task.
    pub keepout_margin: f64,
}

impl Default for Robot {
    fn default() -> Robot {
        Robot {
            speed: 1.0,
            radius: 0.0,
            moves: 8,
            allow_unknown: false,
            tolerance: 0.25,
            region_margin: 0.0,
            leg_overhead: 0.0,
            keepout_margin: 0.0,
        }
    }
}

impl Robot {
    /// Refuses values that no robot can have. Planning does this too.
    pub fn check(&self) -> Result<()> {
        if !(self.speed > 0.0 && self.speed.is_finite()) {
            return Err(Error::input(format!("robot.speed is {}; it must be more than 0 and finite", self.speed)));
        }
        if !matches!(self.moves, 4 | 8) {
            return Err(Error::input(format!("robot.moves is {}; it must be 4 or 8", self.moves)));
        }
        for (name, length) in self.lengths() {
            if !(length >= 0.0 && length.is_finite()) {
                return Err(Error::input(format!("robot.{name} is {length}; it must be finite and not negative")));
            }
        }
        check_seconds(self.leg_overhead).map_err(|problem| Error::input(format!("robot.leg_overhead: {problem}")))?;
        Ok(())
    }

    /// Each of its lengths, after its key.
    pub(crate) fn lengths(&self) -> [(&'static str, f64); 4] {
        [
            ("radius", self.radius),
            ("tolerance", self.tolerance),
            ("region_margin", self.region_margin),
            ("keepout_margin", self.keepout_margin),
        ]
    }
}

/// What a task says of the robot.
#[derive(Clone, Debug, Default)]
pub(crate) struct RobotOverrides {
    pub line: Line,
    pub speed: Option<Stated<f64>>,
    pub radius: Option<Stated<f64>>,
    pub moves: Option<Stated<u8>>,
    pub allow_unknown: Option<Stated<bool>>,
    pub tolerance: Option<Stated<f64>>,
    pub region_margin: Option<Stated<f64>>,
    pub leg_overhead: Option<Stated<f64>>,
    /// Only a task can say these two, as their kinds are its own.
    pub capacity: Vec<StatedLoad>,
    pub load: Vec<StatedLoad>,
}

impl RobotOverrides {
    pub fn check(&self) -> Result<()> {
        if let Some(speed) = &self.speed {
            speed.check(|&speed| check_positive(speed)).within("speed")?;
        }
        if let Some(moves) = &self.moves
            && !matches!(moves.value, 4 | 8)
        {
            return Err(moves.error(format!("moves: expected 4 or 8, found '{}'", moves.value)));
        }
        if let Some(overhead) = &self.leg_overhead {
            overhead.check(|&seconds| check_seconds(seconds)).within("leg_overhead")?;
        }
        let lengths =
            [("radius", &self.radius), ("tolerance", &self.tolerance), ("region_margin", &self.region_margin)];
        for (key, length) in lengths {
            if let Some(length) = length {
                length.check(|&metres| check_non_negative(metres)).within(key)?;
            }
        }
        Ok(())
    }

    pub fn applied_to(&self, robot: &Robot) -> Robot {
        fn or<T: Copy>(stated: Option<&Stated<T>>, default: T) -> T {
            stated.map_or(default, |stated| stated.value)
        }
        Robot {
            speed: or(self.speed.as_ref(), robot.speed),
            radius: or(self.radius.as_ref(), robot.radius),
            moves: or(self.moves.as_ref(), robot.moves),
            allow_unknown: or(self.allow_unknown.as_ref(), robot.allow_unknown),
            tolerance: or(self.tolerance.as_ref(), robot.tolerance),
            region_margin: or(self.region_margin.as_ref(), robot.region_margin),
            leg_overhead: or(self.leg_overhead.as_ref(), robot.leg_overhead),
            keepout_margin: robot.keepout_margin,
        }
    }
}
