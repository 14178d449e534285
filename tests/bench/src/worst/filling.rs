//! The ways to fill an anchor's claims. No single one is the dearest for every message.

use hub_e2e::{limits::*, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Filling {
    /// Every grant lets out another list of a thousand items.
    Lists,
    /// The same with lists of large numbers.
    Numbers,
    /// Each key has as many candidates as it can, which differ in their last bytes.
    LongRivals,
    /// The same with texts that have to be composed to be compared.
    DecomposedRivals,
    /// Every issuer says the same, and has evidence for it.
    Chorus,
}

/// Standard names, so that accounts state them too.
pub const CONTESTED_NAMES: [&str; 10] = [
    "name",
    "given_name",
    "family_name",
    "middle_name",
    "nickname",
    "preferred_username",
    "profile",
    "website",
    "gender",
    "locale",
];

/// A key that the apps have, and whose claim it lets out.
pub struct Followed {
    pub key: String,
    pub name: String,
    /// `None` for the person.
    pub issuer: Option<usize>,
}

impl Filling {
    pub const ALL: [Self; 5] = [Self::Lists, Self::Numbers, Self::LongRivals, Self::DecomposedRivals, Self::Chorus];

    pub fn own_names(self) -> Vec<String> {
        match self {
            Self::Lists | Self::Numbers => {
                (0..PERSONA_DEFAULTS.max).map(|number| largest::definition(number).name).collect()
            }
            _ => CONTESTED_NAMES.map(String::from).into(),
        }
    }

    pub fn issuers(self) -> usize {
        OFFERED_CLAIMS.max / self.names_of_issuer(0).len()
    }

    pub fn names_of_issuer(self, issuer: usize) -> Vec<String> {
        match self {
            Self::Lists | Self::Numbers => {
                (0..CLAIMS_OF_AN_ISSUER.max).map(|list| largest::name(format!("{issuer}-{list}"))).collect()
            }
            _ => self.own_names(),
        }
    }

    pub fn own_value(self, tag: &str) -> Value {
        match self {
            Self::Lists | Self::Numbers => largest::structure(tag),
            Self::LongRivals | Self::Chorus => largest::text(tag),
            Self::DecomposedRivals => largest::decomposed_text(tag),
        }
    }

    /// Version 0 is small where its shape allows.
    pub fn own_value_at(self, number: usize, version: usize) -> Value {
        let (tag, has_a_shape) = (format!("own {number}-{version}"), matches!(self, Self::Lists | Self::Numbers));
        if version == 0 && !has_a_shape { Value::Text(tag) } else { self.own_value(&tag) }
    }

    /// Version 0 is small.
    pub fn offered_value(self, issuer: usize, version: usize) -> Value {
        let tag = if self == Self::Chorus { format!("all-{version}") } else { format!("{issuer}-{version}") };
        match self {
            _ if version == 0 => Value::Text(tag),
            Self::Lists => largest::list(tag),
            Self::Numbers => largest::numbers(tag),
            _ => self.own_value(&tag),
        }
    }

    /// As many as one app may have, the dearest first. None is of issuer 0, whose app is measured.
    pub fn followed(self, issuer_id: impl Fn(usize) -> Principal) -> Vec<Followed> {
        let of_issuer = |issuer: usize| {
            let (id, names) = (issuer_id(issuer), self.names_of_issuer(issuer));
            names.into_iter().map(move |name| Followed {
                key: format!("issuer:{id}:{name}"),
                name,
                issuer: Some(issuer),
            })
        };
        let own = self.own_names().into_iter().map(|name| Followed { key: format!("self:{name}"), name, issuer: None });
        let scoped = (1..=3).flat_map(of_issuer);
        if matches!(self, Self::Lists | Self::Numbers) {
            return scoped.take(GRANTS.max - 1).chain(own.take(1)).collect();
        }
        let unscoped = of_issuer(4).map(|followed| Followed { key: followed.name.clone(), ..followed });
        unscoped.chain(own).chain(scoped).collect()
    }
}
