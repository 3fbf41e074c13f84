//! Reads times, and says which zone it took for one that names none.

use std::str::FromStr;
use std::sync::Once;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::{self, TimeZone};

use crate::terminal;

/// The zone of times that have no offset. `None` is UTC, for want of a choice.
#[derive(Clone, Default)]
pub struct Zone(Option<TimeZone>);

impl FromStr for Zone {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let zone = tz::db().get(name).ok().or_else(|| {
            let offset = jiff::fmt::strtime::parse("%:z", name).ok()?.offset()?;
            Some(TimeZone::fixed(offset))
        });
        Ok(Self(Some(zone.ok_or("write a name such as America/Chicago, or an offset such as -06:00")?)))
    }
}

impl Zone {
    /// The error finishes a sentence that starts with the value's place.
    pub(super) fn read(&self, text: &str) -> Result<Timestamp, String> {
        const EXPECTED: &str =
            "must be Unix seconds, a date such as 2026-01-31, or a time such as 2026-01-31T08:00:00Z";
        static STATED: Once = Once::new();

        if let Ok(seconds) = text.parse() {
            return Timestamp::from_second(seconds).map_err(|_| EXPECTED.to_owned());
        }
        if let Ok(time) = text.parse() {
            return Ok(time);
        }
        // A zone in brackets would be passed over.
        let local: DateTime = text.parse().ok().filter(|_| !text.contains('[')).ok_or(EXPECTED)?;
        if self.0.is_none() {
            STATED.call_once(|| {
                terminal::say(
                    "note: a time with no offset is read as UTC, and a date as its midnight; see --time-zone",
                );
            });
        }
        let time = self.0.as_ref().unwrap_or(&TimeZone::UTC).to_ambiguous_timestamp(local).unambiguous();
        time.map_err(|_| "is a time that a change of the clocks skips or repeats; add its offset".to_owned())
    }
}
