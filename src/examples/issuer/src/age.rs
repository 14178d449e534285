//! An example age check. It looks at no document: a real one must, before it signs.

use attribute_hub_verify::{Claim, Refusal, Value};
use chrono::{DateTime, Datelike, NaiveDate, NaiveTime};

/// The birthdate, or else the two predicates, which do not reveal it.
pub fn claims(birthdate: &str, predicates_only: bool, now: u64) -> Result<Vec<Claim>, Refusal> {
    let today = DateTime::from_timestamp_nanos(now as i64).date_naive();
    let born = birthdate.trim().parse::<NaiveDate>().ok().filter(|born| born.year() >= 1900 && *born <= today);
    let born = born.ok_or_else(|| Refusal::new("InvalidBirthdate", "Give a date since 1900 as YYYY-MM-DD."))?;
    if !predicates_only {
        return Ok(vec![Claim::new("birthdate", Value::text(born.to_string()))?]);
    }
    [18, 21].into_iter().map(|years| predicate(born, years, today)).collect()
}

fn predicate(born: NaiveDate, years: i32, today: NaiveDate) -> Result<Claim, Refusal> {
    let year = born.year() + years;
    let birthday = born.with_year(year).or(NaiveDate::from_ymd_opt(year, 3, 1)).expect("every year has a 1 March");
    let claim = Claim::new(&format!("is_over_{years}_years_old"), Value::yes_no(birthday <= today))?;
    if birthday <= today {
        return Ok(claim);
    }
    // A "no" stops being true. It lapses at the start of that year, since the day would give the birthdate away.
    let new_year = birthday.with_ordinal(1).filter(|day| *day > today);
    let lapses = new_year.or(today.succ_opt()).expect("there is a tomorrow").and_time(NaiveTime::MIN);
    Ok(claim.expires_at(lapses.and_utc().timestamp() as u64 * 1_000_000_000))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(date: &str) -> u64 {
        format!("{date}T00:00:00Z").parse::<DateTime<chrono::Utc>>().unwrap().timestamp_nanos_opt().unwrap() as u64
    }

    fn over(years: u8, yes: bool) -> Claim {
        Claim::new(&format!("is_over_{years}_years_old"), Value::yes_no(yes)).unwrap()
    }

    #[test]
    fn a_predicate_turns_on_the_birthday_and_a_no_lapses_before_it() {
        let not_21 = over(21, false).expires_at(at("2029-01-01"));
        let before = claims("2008-02-29", true, at("2026-02-28")).unwrap();
        assert_eq!(before, [over(18, false).expires_at(at("2026-03-01")), not_21.clone()]);
        assert_eq!(claims("2008-02-29", true, at("2026-03-01")).unwrap(), [over(18, true), not_21]);
    }

    #[test]
    fn a_date_that_cannot_be_a_birthdate_is_refused() {
        for date in ["2030-01-01", "2001-02-30", "01/02/2001", "1066-10-14", ""] {
            assert_eq!(claims(date, false, at("2026-03-01")).unwrap_err().code, "InvalidBirthdate");
        }
    }
}
