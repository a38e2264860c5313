//! Times of day, each as the time since the midnight before the mission's start.

use crate::time::Time;
use crate::wording::quoted;

const SIXTY: u32 = 60;
const HOUR: i64 = 3_600;

/// `09:30` or `09:30:15`, where the hours may pass 24.
pub(crate) fn parse(text: &str) -> Result<Time, String> {
    let field = |digits: &str| -> Option<u32> {
        ((1..=2).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(())?;
        digits.parse().ok()
    };
    let sixtieths = |digits: &str| field(digits).filter(|&value| digits.len() == 2 && value < SIXTY);
    let fields = match text.split(':').collect::<Vec<_>>()[..] {
        [hours, minutes] => [field(hours), sixtieths(minutes), Some(0)],
        [hours, minutes, seconds] => [field(hours), sixtieths(minutes), sixtieths(seconds)],
        _ => [None; 3],
    };
    match fields {
        [Some(hours), Some(minutes), Some(seconds)] => {
            Ok(Time::SECOND * i64::from((hours * SIXTY + minutes) * SIXTY + seconds))
        }
        _ => Err(format!("{} is not a time of day; write 09:30 or 09:30:15, up to 99:59:59", quoted(text))),
    }
}

/// What `starts_at` says: a time of day before 24:00, or `None` for now.
pub(crate) fn parse_start(text: &str) -> Result<Option<Time>, String> {
    if text.eq_ignore_ascii_case("now") {
        return Ok(None);
    }
    let start =
        parse(text).map_err(|_| format!("expected a time of day such as 08:00, or now, found {}", quoted(text)))?;
    check_start(start).map(Some)
}

pub(crate) fn check_start(start: Time) -> Result<Time, String> {
    if (Time::ZERO..Time::SECOND * (24 * HOUR)).contains(&start) {
        Ok(start)
    } else {
        Err(format!("a mission starts from 00:00 to before 24:00, and not at {}", written(start)))
    }
}

/// In the local time zone, to the second.
pub(crate) fn now() -> Time {
    let now = jiff::ZonedDateTime::now();
    Time::SECOND * (i64::from(now.hour()) * HOUR + i64::from(now.minute()) * i64::from(SIXTY) + i64::from(now.second()))
}

/// As a task writes it, to the nearest second.
pub(crate) fn written(time: Time) -> String {
    let seconds = time.seconds().round().max(0.0) as i64;
    let sixty = i64::from(SIXTY);
    format!("{:02}:{:02}:{:02}", seconds / HOUR, seconds / sixty % sixty, seconds % sixty)
}

/// For serde: a start that need not be there, as its text.
pub(crate) mod in_json {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use crate::task::time_of_day::{check_start, parse, written};
    use crate::time::Time;

    pub fn serialize<S: Serializer>(start: &Option<Time>, serializer: S) -> Result<S::Ok, S::Error> {
        start.map(written).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Time>, D::Error> {
        let text = Option::<String>::deserialize(deserializer)?;
        text.map(|text| parse(&text).and_then(check_start)).transpose().map_err(serde::de::Error::custom)
    }
}
