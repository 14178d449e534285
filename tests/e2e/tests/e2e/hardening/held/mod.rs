//! What the hub promises a person, an app and an operator, tried as they would try it.

mod admin_log;
mod ages;
mod aliases;
mod caretakers;
mod kept;
mod noes;
mod restores;
mod sessions;
mod upgrade;

use crate::issuers::email;
use hub_e2e::*;

/// For stories that end in whether a promise was kept. Each must hold now, and must not in release 0.1.0.
macro_rules! broken_by_the_release {
    ($($story:ident),* $(,)?) => {$(
        mod $story {
            mod stand_in {
                use crate::hardening::held::running;

                #[test]
                fn holds() {
                    assert!(super::super::$story(&running("hub")));
                }

                #[test]
                fn did_not_in_the_release() {
                    assert!(!super::super::$story(&running(hub_e2e::RELEASED_HUB)));
                }
            }
        }
    )*};
}
use broken_by_the_release;

/// A hub with Google and that module, whose clock moves only when it is told to.
fn running(module: &str) -> World {
    let world = World::empty();
    world.replica.freeze_now();
    world.install_module(module, None).unwrap();
    world.add_provider(GOOGLE);
    world
}

/// What a person gets to an app without a screen. `None` if they would be asked.
fn silently(person: &User, app: &AppRequest) -> Option<Got> {
    got(person, person.request(app))
}

fn got(person: &User, outcome: Outcome) -> Option<Got> {
    matches!(outcome, Outcome::Prepared(_)).then(|| person.fetch(outcome))
}

fn gives_a_value(got: Option<Got>) -> bool {
    got.is_some_and(|got| !got.keys().is_empty())
}

/// Adds a passkey of that name.
fn add_passkey(person: &User, name: &str) -> Method {
    person.add_key(NewKey { label: name.into(), ..passkey(&person.world.named(name), name) }).unwrap()
}

fn by_passkey<'w>(world: &'w World, name: &str) -> User<'w> {
    let login = world.stranger();
    let signed_in = world.named(name).sign_in_key(SignInKey { login_key: login.public_key().into(), app: None });
    User { anchor: signed_in.unwrap().anchor, login }
}

fn verify_by_code(person: &User, address: &str) {
    let (mailer, check) = (email::set_mailer(person.world), email::start(person, address).unwrap());
    mailer.take_email_check(check.clone()).unwrap();
    mailer.settle_email_check(SettleEmailCheck { ticket: check.ticket, correct: true }).unwrap();
}
