//! A session ends when the person thinks that it does, and no sooner.

use super::{add_passkey, broken_by_the_release, by_passkey, running};
use crate::browser::sessions::{prepare, start};
use hub_e2e::{limits::*, *};

broken_by_the_release!(
    an_app_pushes_out_only_its_own_sessions,
    removing_a_passkey_ends_the_sessions_that_it_started,
    nothing_comes_in_silence_after_the_apps_sign_out,
    nothing_comes_in_silence_after_the_person_has_ended_the_sessions,
);

fn in_silence<'w>(person: &User<'w>) -> Reply<Caller<'w>> {
    let session_key = session_identity().public_key().unwrap().into();
    let session = Some(SessionRequest { session_key, ..SessionRequest::default() });
    let app = AppRequest { session, silent: Some(true), ..app(APP, &[]) };
    let signed = person.fetch(person.authorize(Authorize { app, consent: None })?).signed.session.unwrap();
    Ok(person.world.delegated(&signed.public_key, &signed.delegation))
}

fn sign_out(session: &Caller) {
    session.update::<Result<(), AppSessionError>>(session.world.hub, "app_revoke_session", ()).unwrap();
}

fn an_app_pushes_out_only_its_own_sessions(world: &World) -> bool {
    let ada = world.sign_in("ada");
    let before = start(&ada, OTHER_APP, None, None);
    (0..SESSIONS + 5).for_each(|_| drop(start(&ada, APP, None, None)));
    let after = [(); SESSIONS_OF_ANY_APP - 1].map(|()| start(&ada, OTHER_APP, None, None));
    after.iter().chain([&before]).all(|session| prepare(session).is_ok())
}

fn removing_a_passkey_ends_the_sessions_that_it_started(world: &World) -> bool {
    let ada = world.sign_in("ada");
    let lost = add_passkey(&ada, "lost");
    let (own, thiefs) = (start(&ada, APP, None, None), start(&by_passkey(world, "lost"), APP, None, None));
    ada.remove_method(ById { id: lost.id }).unwrap();
    prepare(&own).unwrap();
    prepare(&thiefs) == Err(AppSessionError::NoSuchSession)
}

fn nothing_comes_in_silence_after_the_apps_sign_out(world: &World) -> bool {
    let ada = world.sign_in("ada");
    let (first, in_another_tab) = (start(&ada, APP, None, None), in_silence(&ada).unwrap());
    sign_out(&first);
    in_silence(&ada).err() == Some(Cause::SignedOutOfApp) && prepare(&in_another_tab).is_err()
}

fn nothing_comes_in_silence_after_the_person_has_ended_the_sessions(world: &World) -> bool {
    let ada = world.sign_in("ada");
    start(&ada, APP, None, None);
    let in_the_panel = world.sign_in("ada");
    in_the_panel.end_app_sessions(at(APP)).unwrap();
    [&ada, &in_the_panel].into_iter().all(|login| in_silence(login).err() == Some(Cause::SignedOutOfApp))
}

#[test]
fn every_end_of_a_session_holds_for_someone_who_has_signed_out_and_in_before() {
    for is_everywhere in [false, true] {
        let world = World::new();
        let id = add_passkey(&world.sign_in("ada"), "laptop").id;
        let mut ada = by_passkey(&world, "laptop");
        sign_out(&start(&ada, APP, None, None));
        start(&ada, APP, None, None);
        if is_everywhere {
            ada.sign_out(SignOut { everywhere: true }).unwrap();
            ada = world.sign_in("ada");
        } else {
            ada.remove_method(ById { id }).unwrap();
        }
        refused!(in_silence(&ada).map(drop), Cause::SignedOutOfApp);
        ada.agree(&app(APP, &[]));
        in_silence(&ada).unwrap();
    }
}

#[test]
fn a_sign_out_in_one_browser_leaves_the_other_and_a_new_sign_in_makes_up_for_it() {
    let world = World::new();
    let (laptop, phone) = (world.sign_in("ada"), world.sign_in("ada"));
    let on_the_laptop = start(&laptop, APP, None, None);
    sign_out(&start(&phone, APP, None, None));
    prepare(&on_the_laptop).unwrap();
    in_silence(&laptop).unwrap();
    phone.request(&AppRequest { delegation: None, ..app(APP, &[]) });
    refused!(in_silence(&phone), Cause::SignedOutOfApp);
    start(&phone, APP, None, None);
    in_silence(&phone).unwrap();
}

#[test]
fn a_sign_out_holds_for_a_browser_whose_login_is_newer_than_every_session() {
    let world = World::new();
    let (laptop, phone) = (world.sign_in("ada"), world.sign_in("ada"));
    let on_the_laptop = start(&laptop, APP, None, None);
    start(&phone, APP, None, None);
    sign_out(&on_the_laptop);
    refused!(in_silence(&world.sign_in("ada")), Cause::SignedOutOfApp);
}

#[test]
fn a_plain_delegation_counts_as_a_new_sign_in_and_can_be_signed_out_of_in_the_panel() {
    let world = World::new();
    let ada = world.sign_in("ada");
    sign_out(&start(&ada, APP, None, None));
    ada.request(&app(APP, &[]));
    in_silence(&ada).unwrap();

    let bo = world.sign_in("bo");
    bo.request(&app(APP, &[]));
    bo.end_app_sessions(at(APP)).unwrap();
    refused!(in_silence(&bo), Cause::SignedOutOfApp);
}

mod stand_in {
    use super::*;

    #[test]
    fn a_sign_out_outlasts_the_record_of_its_session() {
        let world = running("hub");
        sign_out(&start(&world.sign_in("ada"), APP, Some(10 * MINUTE), None));
        world.wait(HOUR);
        let ada = world.sign_in("ada");
        start(&ada, OTHER_APP, None, None);
        refused!(in_silence(&ada), Cause::SignedOutOfApp);
    }

    #[test]
    fn signing_out_of_a_session_that_has_idled_out_counts_too() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        let session = start(&ada, APP, None, Some(10 * MINUTE));
        world.wait(11 * MINUTE);
        sign_out(&session);
        refused!(in_silence(&ada), Cause::SignedOutOfApp);
    }

    #[test]
    fn with_no_room_at_all_a_new_app_is_refused_until_the_person_ends_some() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        let origin = |number: usize| format!("https://app{}.example", number / SESSIONS_OF_ANY_APP);
        let all: Vec<Caller> = (0..MOST_SESSIONS.max).map(|number| start(&ada, &origin(number), None, None)).collect();
        refused!(in_silence(&ada), Cause::LimitExceeded { limit, .. } if limit == MOST_SESSIONS.name);
        ada.end_app_sessions(at(&origin(100))).unwrap();
        in_silence(&ada).unwrap();
        prepare(&all[0]).unwrap();
    }
}
