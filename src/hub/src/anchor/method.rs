//! Accounts and keys as the person sees them: their ways to sign in.

use super::{Person, account::Account, key::Key};
use crate::{Result, consent::follow};
use attribute_hub_types::{
    api::{Cause, Me, Method, MethodKind, Terms},
    names,
};
use candid::Principal;

pub fn me(person: &Person, caller: Principal) -> Result<Me> {
    let (login, admin_id) = (person.login(caller)?, person.admin_id()?);
    let settings = &person.hub.registry.settings;
    Ok(Me {
        anchor: person.number,
        created_at: person.anchor.created_at,
        login_expires_at: login.expires_at(),
        fresh_until: login.fresh_until(),
        methods: person.methods(),
        terms: person.anchor.terms,
        admin_id,
        is_admin: settings.admins.contains(&admin_id),
        can_mail_codes: settings.mailer.is_some(),
    })
}

pub fn set_terms(person: &mut Person, terms: Terms) -> Result<()> {
    person.anchor.terms = terms;
    Ok(())
}

pub fn remove(person: &mut Person, caller: Principal, id: u32) -> Result<()> {
    person.check_fresh(caller)?;
    if let Some(account) = person.read::<Account>(id) {
        person.erase_account(id, &account);
        follow::review(person);
    } else {
        let key: Key = person.read(id).ok_or_else(|| Cause::not_found("method"))?;
        person.erase_key(id, &key);
    }
    // An account whose provider the operator has removed is no way in.
    let usable = |(_, account): &(u32, Account)| person.hub.registry.provider(&account.provider).is_some();
    if !person.accounts().iter().any(usable) && person.read_all::<Key>().is_empty() {
        return Err(Cause::LastMethod);
    }
    person.end_logins_of(id, Some(caller));
    Ok(())
}

impl Person<'_> {
    /// In the order in which they were added.
    pub fn methods(&self) -> Vec<Method> {
        let accounts = self.accounts().iter().map(|(id, account)| {
            let email = account.claims.iter().find(|claim| claim.name == names::EMAIL);
            Method {
                id: *id,
                label: self
                    .hub
                    .registry
                    .provider(&account.provider)
                    .map_or(&account.provider, |known| &known.name)
                    .clone(),
                added_at: account.added_at,
                kind: Some(MethodKind::OpenId {
                    issuer: account.provider.clone(),
                    email: email.and_then(|claim| claim.value.as_text()).map(str::to_owned),
                }),
            }
        });
        let keys = self.read_numbered::<Key>().into_iter().map(|(id, key)| key.describe(id));
        let mut methods: Vec<Method> = accounts.chain(keys).collect();
        methods.sort_by_key(|method| method.id);
        methods
    }
}
