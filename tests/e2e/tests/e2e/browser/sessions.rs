//! App sessions, at the canister.

use hub_e2e::*;

pub fn start<'w>(
    user: &User<'w>,
    origin: &str,
    max_time_to_live: Option<u64>,
    max_time_to_idle: Option<u64>,
) -> Caller<'w> {
    let session_key = session_identity().public_key().unwrap().into();
    let app = AppRequest {
        session: Some(SessionRequest { session_key, max_time_to_live, max_time_to_idle }),
        ..app(origin, &[])
    };
    let session = user.revisit(&app).signed.session.unwrap();
    assert_eq!(session.delegation.delegation.targets, Some(vec![user.world.hub]));
    user.world.delegated(&session.public_key, &session.delegation)
}

pub fn prepare(session: &Caller) -> Result<AppPrepared, AppSessionError> {
    let session_key = session_identity().public_key().unwrap().into();
    session.update(session.world.hub, "app_prepare_delegation", (AppPrepareDelegation { session_key },))
}

fn fetch(session: &Caller, expiration: u64) -> Result<SignedDelegation, AppSessionError> {
    let session_key = session_identity().public_key().unwrap().into();
    session.query(session.world.hub, "app_get_delegation", (AppGetDelegation { session_key, expiration },))
}

#[test]
fn a_session_mints_short_delegations_under_the_ordinary_key_and_can_do_nothing_else() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let session = start(&ada, APP, None, None);
    let prepared = prepare(&session).unwrap();
    assert!(prepared.expiration <= world.now() + 5 * MINUTE + 10 * SECOND);
    let the_app = world.delegated(&prepared.user_key, &fetch(&session, prepared.expiration).unwrap());
    assert_eq!(the_app.principal(), ada.connection(APP).user);
    refused!(the_app.get_me(), Cause::AppCaller);
    refused!(session.get_me(), Cause::AppCaller);
    refused!(session.sign_in_openid(world.token(&session, "mallory", json!({}))), Cause::AppCaller);
    assert_eq!(fetch(&session, prepared.expiration + 1), Err(AppSessionError::NoSuchDelegation));
    assert_eq!(fetch(&start(&ada, OTHER_APP, None, None), prepared.expiration), Err(AppSessionError::NoSuchDelegation));
    for caller in [&the_app, &ada.login] {
        assert_eq!(prepare(caller), Err(AppSessionError::NoSuchSession));
    }
}

#[test]
fn the_app_or_the_person_can_end_a_session() {
    let world = World::new();
    let revoke =
        |session: &Caller| session.update::<Result<(), AppSessionError>>(world.hub, "app_revoke_session", ()).unwrap();
    type Ending<'a> = &'a dyn Fn(&User, &Caller);
    let endings: [Ending; 4] = [
        &|_, session| [(); 2].into_iter().for_each(|()| revoke(session)),
        &|ada, _| ada.end_app_sessions(at(APP)).unwrap(),
        &|ada, _| ada.remove_connection(at(APP)).unwrap(),
        &|ada, _| ada.sign_out(SignOut { everywhere: true }).unwrap(),
    ];
    for (number, end) in endings.into_iter().enumerate() {
        let ada = world.sign_in("ada");
        let (session, elsewhere) = (start(&ada, APP, None, None), start(&ada, OTHER_APP, None, None));
        assert_eq!(ada.connection(APP).sessions, 1);
        let expiration = prepare(&session).unwrap().expiration;
        end(&ada, &session);
        assert_eq!(
            (prepare(&session), fetch(&session, expiration)),
            (Err(AppSessionError::NoSuchSession), Err(AppSessionError::NoSuchSession))
        );
        refused!(session.sign_in_openid(world.token(&session, "mallory", json!({}))), Cause::AppCaller);
        assert_eq!(prepare(&elsewhere).is_ok(), number < 3);
    }
}

#[test]
fn a_session_key_must_be_der_and_a_delegation_is_fetched_by_its_own_key() {
    let world = World::new();
    let (ada, raw) = (world.sign_in("ada"), || vec![7; 32].into());
    let wanted = Some(SessionRequest { session_key: raw(), ..SessionRequest::default() });
    refused!(
        ada.get_prompt(GetPrompt { app: AppRequest { session: wanted, ..app(APP, &[]) } }),
        Cause::InvalidArgument { .. }
    );
    let session = start(&ada, APP, None, None);
    let prepared: Result<AppPrepared, AppSessionError> =
        session.update(world.hub, "app_prepare_delegation", (AppPrepareDelegation { session_key: raw() },));
    refused!(prepared, AppSessionError::InternalCanisterError(message) if message.contains("DER"));
    let wanted = AppGetDelegation { session_key: raw(), expiration: prepare(&session).unwrap().expiration };
    let fetched: Result<SignedDelegation, _> = session.query(world.hub, "app_get_delegation", (wanted,));
    assert_eq!(fetched, Err(AppSessionError::NoSuchDelegation));
}

mod stand_in {
    use super::*;

    #[test]
    fn a_session_idles_out_after_seven_days_unless_it_is_used() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let (used, idle) = (start(&ada, APP, None, None), start(&ada, APP, None, None));
        world.wait(6 * DAY);
        prepare(&used).unwrap();
        world.wait(DAY);
        prepare(&used).unwrap();
        assert_eq!(prepare(&idle), Err(AppSessionError::NoSuchSession));
    }

    #[test]
    fn a_session_lasts_at_least_ten_minutes_and_no_delegation_outlasts_it() {
        let world = World::new();
        let now = world.replica.freeze_now();
        let session = start(&world.sign_in("ada"), APP, Some(1), Some(1));
        world.wait(9 * MINUTE);
        assert_eq!(prepare(&session).unwrap().expiration, now + 10 * MINUTE);
        world.wait(2 * MINUTE);
        assert_eq!(world.sign_in("ada").connection(APP).sessions, 0);
    }
}
