//! Dates as people write them.

use crate::store::limits::SECOND;
use chrono::{Datelike, Month, NaiveDate, NaiveTime};

/// Gives `YYYY-MM-DD`, or the reason why not.
pub fn normalise(text: &str) -> Result<String, &'static str> {
    let text = text.to_ascii_lowercase();
    // A date that a program wrote as midnight. Any other time of day would make the zone matter.
    let text = text.split_once("t00:00").map_or(text.as_str(), |(date, _)| date);
    let parts: Vec<&str> = text.split(['-', '/', '.', ',', ' ']).filter(|part| !["", "of"].contains(part)).collect();
    let (year, month, day) = match parts[..] {
        [all] if all.len() == 8 && number(all).is_some() => (&all[..4], &all[4..6], &all[6..]),
        [year, month, day] if is_year(year) => (year, month, day),
        [first, second, year] if is_year(year) => match (number(first), number(second)) {
            (Some(a), Some(b)) if a <= 12 && b <= 12 && a != b => return Err(AMBIGUOUS),
            (Some(_), Some(13..)) => (year, first, second),
            _ if month_by_name(first).is_some() => (year, first, second),
            _ => (year, second, first),
        },
        _ => return Err(UNREADABLE),
    };
    let day = day.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']);
    let month = number(month).or_else(|| month_by_name(month));
    let (Some(year), Some(month), Some(day)) = (number(year), month, number(day)) else { return Err(UNREADABLE) };
    // OpenID writes a withheld year as 0000.
    let date = NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| year >= 1000);
    date.map(|date| date.to_string()).ok_or("there is no such day")
}

/// The start, in UTC, of the day on which someone born on `date` turns `years` old.
/// For 29 February that is 1 March, which is never too early.
pub fn anniversary(date: &str, years: u32) -> Option<u64> {
    let born: NaiveDate = date.parse().ok()?;
    let year = born.year().checked_add_unsigned(years)?;
    let day = born.with_year(year).or_else(|| NaiveDate::from_ymd_opt(year, 3, 1))?;
    let seconds = day.and_time(NaiveTime::MIN).and_utc().timestamp();
    Some(u64::try_from(seconds).unwrap_or(0).saturating_mul(SECOND))
}

const AMBIGUOUS: &str = "day and month could be either way round; write it as YYYY-MM-DD";
const UNREADABLE: &str = "it is not a date with a four-digit year; write it as YYYY-MM-DD";

fn is_year(part: &str) -> bool {
    part.len() == 4 && number(part).is_some()
}

fn number(part: &str) -> Option<u32> {
    part.parse().ok().filter(|_| part.bytes().all(|byte| byte.is_ascii_digit()))
}

fn month_by_name(part: &str) -> Option<u32> {
    let name = if part == "sept" { "sep" } else { part };
    name.parse::<Month>().ok().map(|month| month.number_from_month())
}
