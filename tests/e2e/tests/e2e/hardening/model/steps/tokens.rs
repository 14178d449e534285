//! The providers: what they have on file, the tokens that they give, and what a token says of a person.

use super::prelude::*;
use attribute_hub::identity::token::verify::nonce;

pub struct Token {
    pub text: String,
    pub idp: Idp,
    /// The claims that it has, as it spells them.
    pub states: BTreeMap<&'static str, String>,
}

impl Run {
    pub(super) fn open_account(&mut self, who: usize, idp: Idp) {
        let (subject, name) = (self.unique().to_string(), self.new_value(NAME));
        let account = Account { subject, name, email: String::new(), email_verified: false, is_hosted: false };
        self.person(who).accounts.insert(idp, account);
        self.change_address(who, idp);
    }

    fn change_address(&mut self, who: usize, idp: Idp) {
        let domain = match idp {
            Idp::Google => self.one_of(["gmail.com", "hosted.example", "mail.example"]),
            Idp::Company => self.one_of([COMPANY_DOMAIN, "eu.corp.example", "notcorp.example"]),
            Idp::Hobby => "hobby.example",
        };
        let at_google = self.person(who).accounts.get(&Idp::Google).map(|account| account.email.clone());
        let shared = at_google.filter(|_| idp != Idp::Google && self.chance(0.2));
        let email = shared.unwrap_or_else(|| format!("v{}@{domain}", self.unique()));
        let email_verified = self.chance(0.9);
        let account = self.person(who).accounts.get_mut(&idp).unwrap();
        if account.email != email {
            (account.email, account.email_verified, account.is_hosted) =
                (email, email_verified, domain == "hosted.example");
        }
    }

    /// Now and then it brings a new value, lacks one, or spells one in capitals.
    pub(super) fn token(&mut self, who: usize, idp: Idp, login: Principal) -> Token {
        if self.chance(0.08) {
            self.change_address(who, idp);
        }
        if self.chance(0.08) {
            self.person(who).accounts.get_mut(&idp).unwrap().name = self.new_value(NAME);
        }
        let (account, issued_at) = (self.person(who).accounts[&idp].clone(), self.now / SECOND);
        let mut claims = json!({
            "iss": idp.issuer(), "aud": CLIENT_ID, "sub": account.subject,
            "iat": issued_at, "exp": issued_at + 60, "nonce": nonce(&SALT, login),
        });
        let mut states = BTreeMap::new();
        for (name, value) in [(NAME, &account.name), (EMAIL, &account.email)] {
            if self.chance(0.1) {
                continue;
            }
            let spelling = if self.chance(0.1) { value.to_uppercase() } else { value.clone() };
            claims[name] = json!(spelling);
            states.insert(name, spelling);
        }
        if states.contains_key(EMAIL) {
            claims["email_verified"] = json!(account.email_verified);
        }
        if account.is_hosted {
            claims["hd"] = json!("hosted.example");
        }
        self.tell(who, format!("{idp:?} states {states:?}, email_verified {}", account.email_verified));
        Token { text: self.signing_key.sign(&claims), idp, states }
    }

    /// Notes a token that the hub has taken. A claim that the account has stated before keeps its id.
    pub(super) fn note_token(&mut self, who: usize, token: &Token) {
        let (source, account) = (Source::Account(token.idp), self.person(who).accounts[&token.idp].clone());
        for name in [NAME, EMAIL] {
            let id = self.person(who).stated_by(source, name);
            let Some(spelling) = token.states.get(name) else {
                id.inspect(|_| self.saw(Event::TokenLackedAClaim));
                continue;
            };
            let mut fact = Fact::new(source, name, spelling);
            let before = id.map(|id| self.person(who).facts[&id].clone()).filter(|old| old.value == fact.value);
            if before.is_some() && *spelling != fact.value {
                self.saw(Event::TokenChangedCase);
            }
            if name == EMAIL && account.email_verified {
                fact.checked_at = Some(self.last_check(token.idp, &account, before));
            }
            match id {
                Some(id) => _ = self.person(who).facts.insert(id, fact),
                None => _ = self.note_new_claim(who, fact),
            }
        }
        self.draw_consequences(who);
    }

    /// Google checked an address once if the mailbox is not its own. Any other token is a new check.
    fn last_check(&mut self, idp: Idp, account: &Account, before: Option<Fact>) -> u64 {
        let was_checked_once = idp == Idp::Google && !account.is_hosted && !account.email.ends_with("@gmail.com");
        match before {
            Some(Fact { checked_at: Some(at), .. }) if was_checked_once => {
                self.saw(Event::VerificationNotRenewed);
                return at;
            }
            Some(fact) if self.moment().has_lapsed(&fact) => self.saw(Event::VerificationRenewed),
            _ => {}
        }
        self.now
    }
}
