//! Dates as people write them.

use super::characters;
use crate::store::limits::{HOUR, SECOND};
use chrono::{Datelike, Month, NaiveDate, NaiveTime};

/// With the Arabic comma and date separator, and the Chinese, Japanese and Korean words for year, month and day.
const SEPARATORS: [char; 13] = ['-', '/', '.', ',', ' ', '،', '؍', '年', '月', '日', '년', '월', '일'];
/// The Persian and the Islamic calendar are in their 1400s.
const EARLIEST_BIRTH: &str = "1800";
/// A day starts this much earlier in the easternmost time zone than in UTC.
const FURTHEST_AHEAD: u64 = 14 * HOUR;

/// Gives `YYYY-MM-DD`, or the reason why not.
pub fn normalise(text: &str) -> Result<String, &'static str> {
    let text = characters::as_figures(text).to_ascii_lowercase();
    let parts: Vec<&str> =
        without_midnight(&text).split(SEPARATORS).filter(|part| !["", "of"].contains(part)).collect();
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

/// Refuses a normalised date on which nobody alive was born. It is usually in another calendar, such as Thailand's.
pub fn check_birth(date: &str, now: u64) -> Result<(), &'static str> {
    if date < EARLIEST_BIRTH {
        return Err("it is too long ago; if the year is of another calendar, give the Gregorian one");
    }
    if anniversary(date, 0).is_none_or(|start| start > now.saturating_add(FURTHEST_AHEAD)) {
        return Err("it is in the future; if the year is of another calendar, give the Gregorian one");
    }
    Ok(())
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

/// Programs write a date as midnight. Any other time of day would make the zone matter.
fn without_midnight(text: &str) -> &str {
    let before = |midnight: &str| Some(text.split_once(midnight)?.0);
    ["t00:00", " 00:00", " 0:00", " 12:00:00 am"].into_iter().find_map(before).unwrap_or(text)
}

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
