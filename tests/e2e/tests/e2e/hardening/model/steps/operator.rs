//! Whom the operator trusts, and the passing of time. (11)

use super::prelude::*;
use attribute_hub::flows::{admin, providers};
use rand::RngExt;

impl Run {
    pub fn set_up(&mut self) {
        Idp::ALL.into_iter().for_each(|idp| self.set_provider(idp));
        self.trust_the_shop();
        let mailer = Change::Set(Mailer { id: mailer(), url: "https://mailer.example".into() });
        let change = SettingsChange { mailer: Some(mailer), ..SettingsChange::default() };
        self.call(operator(), admin::update_settings, change).unwrap();
    }

    /// Mostly back to the usual, so that verified values stay common.
    pub(super) fn change_trust(&mut self) {
        let is_usual = self.chance(0.6);
        let trust = &mut self.known.trust;
        match self.rng.random_range(0..4) {
            0 if is_usual || !trust.trusts_the_shop => {
                trust.trusts_the_shop = true;
                self.trust_the_shop();
            }
            0 => {
                trust.trusts_the_shop = false;
                self.call(operator(), admin::remove_issuer, RemoveIssuer { id: backend(SHOP) }).unwrap();
            }
            1 => {
                trust.verification_days = if is_usual { 400 } else { 90 };
                let change = SettingsChange { verification_days: Some(trust.verification_days), ..Default::default() };
                self.call(operator(), admin::update_settings, change).unwrap();
            }
            2 if trust.has_company && !is_usual => {
                trust.has_company = false;
                let issuer = Idp::Company.issuer().into();
                self.call(operator(), providers::remove, RemoveProvider { issuer }).unwrap();
            }
            _ => {
                (trust.has_company, trust.company_is_bound) = (true, is_usual);
                trust.company_weight = if self.rng.random_bool(0.8) { 50 } else { 0 };
                self.set_provider(Idp::Company);
            }
        }
        self.tell_all(format!("{:?}", self.known.trust));
        self.saw(Event::TrustChanged);
    }

    fn set_provider(&mut self, idp: Idp) {
        let mut config = ProviderConfig {
            issuer: idp.issuer().into(),
            client_id: CLIENT_ID.into(),
            name: format!("{idp:?}"),
            seed_keys: Some(SigningKey::set(&[&self.signing_key])),
            ..ProviderConfig::default()
        };
        if idp != Idp::Google {
            let Trust { company_weight, company_is_bound, .. } = self.known.trust;
            config.jwks_uri = Some(format!("{}/keys", idp.issuer()));
            config.authorization_endpoint = Some(format!("{}/authorize", idp.issuer()));
            config.weight = Some(if idp == Idp::Company { company_weight } else { 0 });
            let is_bound = idp == Idp::Company && company_is_bound;
            config.email_domains = Some(if is_bound { vec![COMPANY_DOMAIN.into()] } else { Vec::new() });
        }
        self.call(operator(), admin::configure, Config { providers: Some(vec![config]), settings: None }).unwrap();
    }

    fn trust_the_shop(&mut self) {
        let names = [NAME, EMAIL, BIRTHDATE].map(String::from).into();
        let issuer = Issuer { id: backend(SHOP), label: "The shop".into(), weight: 50, names };
        self.call(operator(), admin::set_issuer, issuer).unwrap();
    }

    /// The backends have polled before, because a notice is given up after 14 days.
    pub(super) fn wait(&mut self) {
        self.settle_backends();
        let time = self.one_of([10 * MINUTE, 3 * HOUR, 4 * DAY, 4 * DAY, 20 * DAY, 150 * DAY, 399 * DAY]);
        self.tell_all(format!("{} days and {} minutes pass", time / DAY, time % DAY / MINUTE));
        self.now += time;
    }
}
