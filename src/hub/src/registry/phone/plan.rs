//! The numbering plan behind one calling code.

use regex_lite::Regex;

/// Written by `npm run numbering-plans`. Its head names the columns.
const PLANS: &str = include_str!("plans.tsv");

pub struct Plan {
    pub code: &'static str,
    lengths: &'static str,
    number: &'static str,
    /// What is dialled before a number inside the country. Empty where there is no such thing.
    prefix: &'static str,
    /// What takes the prefix's place if its last group has matched.
    replacement: &'static str,
}

impl Plan {
    /// The plan whose code `digits` start with, and the digits after it. No code is the start of another.
    pub fn of(digits: &str) -> Option<(Self, &str)> {
        PLANS.lines().find_map(|line| {
            let mut columns = line.split('\t');
            let code = columns.next()?;
            let dialled = digits.strip_prefix(code)?;
            let mut next = || columns.next().unwrap_or_default();
            Some((Self { code, lengths: next(), number: next(), prefix: next(), replacement: next() }, dialled))
        })
    }

    /// People leave the trunk prefix in, and in some countries a number can itself start as that prefix does.
    pub fn national_number(&self, dialled: &str) -> Result<String, &'static str> {
        let number = pattern(&format!("^(?:{})$", self.number));
        let exists = |digits: &str| self.lengths().any(|length| length == digits.len()) && number.is_match(digits);
        let prefix = (!self.prefix.is_empty()).then(|| pattern(&format!("^(?:{})", self.prefix)));
        let shorten = |digits: &str| self.without_prefix(prefix.as_ref()?, digits).filter(|short| short != digits);
        match shorten(dialled) {
            Some(short) if exists(&short) => {
                let is_ambiguous = shorten(&short).is_some_and(|shorter| exists(&shorter));
                if is_ambiguous { Err("it can be read in two ways; leave out the trunk prefix") } else { Ok(short) }
            }
            _ if exists(dialled) => Ok(dialled.to_owned()),
            short => Err(self.fault_of(short.as_deref().unwrap_or(dialled))),
        }
    }

    fn without_prefix(&self, prefix: &Regex, digits: &str) -> Option<String> {
        let found = prefix.captures(digits)?;
        let mut short = String::new();
        if found.get(found.len() - 1).is_some() {
            found.expand(self.replacement, &mut short);
        }
        Some(short + &digits[found[0].len()..])
    }

    fn fault_of(&self, digits: &str) -> &'static str {
        if self.lengths().all(|length| digits.len() < length) {
            "it is too short: it has too few digits for its country"
        } else if self.lengths().all(|length| digits.len() > length) {
            "it is too long: it has too many digits for its country"
        } else {
            "its country has no number with those digits; check it for a slip"
        }
    }

    fn lengths(&self) -> impl Iterator<Item = usize> {
        self.lengths.split(',').filter_map(|length| length.parse().ok())
    }
}

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the table holds valid patterns")
}
