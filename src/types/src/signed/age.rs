//! What a bundle says of when a value was verified. It never gives the time itself, which would be the
//! same at every app and so link the person.

use super::bundle::optional;
use crate::Value;
use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};
use std::{collections::BTreeMap, fmt};

const SECOND: u64 = 1_000_000_000;
const MONTH: &str = "month";
const WITHIN: &str = "within_ns";

/// By key.
pub type Ages = BTreeMap<String, Age>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Age {
    /// Where the app asked to see it.
    pub month: Option<Month>,
    /// The app's demand, in nanoseconds, which the value met when the bundle was issued.
    pub within: Option<u64>,
}

/// A month in UTC, from 1970 on. It is written `YYYY-MM`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Month {
    year: i32,
    month: u32,
}

impl Age {
    /// Whether it proves that the value was verified at most `within` before the bundle's `issued_at`.
    pub fn proves_within(&self, within: u64, issued_at: u64) -> bool {
        let by_demand = self.within.is_some_and(|met| met <= within);
        by_demand || self.month.is_some_and(|month| issued_at.saturating_sub(month.starts_at()) <= within)
    }

    pub(super) fn to_value(self) -> Value {
        let month = self.month.map(|month| (MONTH, Value::text(month.to_string())));
        Value::map(month.into_iter().chain(self.within.map(|within| (WITHIN, Value::nat(within)))))
    }

    pub(super) fn from_value(value: &Value) -> Option<Self> {
        let Value::Map(_) = value else { return None };
        Some(Self {
            month: optional(value.get(MONTH), |month| Month::parse(month.as_text()?))?,
            within: optional(value.get(WITHIN), Value::as_u64)?,
        })
    }
}

impl Month {
    /// Of a time in nanoseconds since 1970.
    pub fn of(time: u64) -> Self {
        let time = DateTime::from_timestamp((time / SECOND) as i64, 0).expect("such a time ends in the year 2554");
        Self { year: time.year(), month: time.month() }
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (year, month) = text.split_once('-')?;
        let parsed = Self { year: year.parse().ok()?, month: month.parse().ok()? };
        let is_a_month = (1970..=9999).contains(&parsed.year) && (1..=12).contains(&parsed.month);
        (is_a_month && parsed.to_string() == text).then_some(parsed)
    }

    /// In nanoseconds since 1970.
    pub fn starts_at(self) -> u64 {
        let first_day = NaiveDate::from_ymd_opt(self.year, self.month, 1).expect("every month has one");
        (first_day.and_time(NaiveTime::MIN).and_utc().timestamp() as u64).saturating_mul(SECOND)
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}", self.year, self.month)
    }
}
