//! Work that fans out goes in slices, and whoever looks in between already sees the result.

mod stand_in {
    use crate::{
        agent::{Follower, change_settings, changed, inviting, lapsed, relate},
        hardening::scenes::{assert_bounded, frozen, messages, set_caps},
        issuers::Backend,
    };
    use attribute_hub::store::{audit, ids::AnchorNumber, schedule::Job};
    use hub_e2e::{limits::*, *};

    /// More than a few slices can reach.
    const APPS: usize = 150;

    fn followers<'w>(person: &User<'w>, count: usize, decision: &Decision) -> Vec<Follower<'w>> {
        (0..count).map(|number| Follower::of(person, &format!("app{number}"), vec![decision.clone()], true)).collect()
    }

    /// From here on no slice runs for this person, so that every reader comes in between.
    fn hold_review(person: &User) {
        let (job, now) = (Job::Review(AnchorNumber(person.anchor)), person.world.now());
        edit_stored(person.world, |hub| hub.context.store.schedule.park(job, now));
    }

    fn finish_review(world: &World) {
        world.admin().restart_jobs().unwrap();
        world.replica.wait_until_idle();
    }

    fn renamed(nickname: &str) -> NoticeEvent {
        changed("nickname", Value::text(nickname), Level::SelfAsserted)
    }

    fn persona(person: &User, id: Option<u32>, defaults: &[&Claim]) -> Reply<Persona> {
        let default = |claim: &&Claim| PersonaDefault { name: claim.name.clone(), claim_id: claim.id };
        let defaults = defaults.iter().map(default).collect();
        person.set_persona(SetPersona { id, name: "Work".into(), icon: String::new(), defaults })
    }

    #[test]
    fn a_change_reaches_every_app_once_in_bounded_messages() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let apps = followers(&ada, APPS, &typed("nickname", "Al"));
        let all = messages(&world, || drop(ada.restate(&ada.claim("self:nickname").unwrap(), Value::text("Bo"))));
        assert_bounded(&all);
        assert!(all.iter().filter(|message| message.kind == MessageKind::Timer).count() > 3);
        apps.iter().for_each(|app| assert_eq!(app.hears(), [renamed("Bo")]));
    }

    #[test]
    fn a_review_that_has_run_out_of_budget_keeps_its_place_over_an_upgrade_and_holds_up_nobody_else() {
        let world = frozen();
        let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
        let apps = followers(&ada, APPS, &typed("nickname", "Al"));
        let other = Follower::of(&bo, "other", vec![typed("nickname", "Al")], true);
        set_caps(&world, |caps| caps.work_cycles = Some(0));
        for person in [&ada, &bo] {
            person.restate(&person.claim("self:nickname").unwrap(), Value::text("Bo"));
        }
        world.replica.wait_until_idle();
        assert_eq!(other.hears(), [renamed("Bo")]);
        assert!((1..APPS as u64).contains(&metric(&world, "hub_outbox_notices")));

        set_caps(&world, |caps| caps.work_cycles = Some(DAILY_CAPS.work_cycles));
        world.upgrade();
        world.wait(DAY);
        apps.iter().for_each(|app| assert_eq!(app.hears(), [renamed("Bo")]));
    }

    #[test]
    fn a_deleted_claim_leaves_by_no_way_while_its_review_waits() {
        let world = frozen();
        let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
        let shop = Follower::of(&ada, "shop", vec![typed("nickname", "Al")], true);
        let share = inviting(Proposal::Share { decisions: vec![typed("nickname", "Al")] }, None);
        let (_, viewing) = relate(&ada, &bo, share, Vec::new());
        let nickname = ada.restate(&ada.claim("self:nickname").unwrap(), Value::text("Not yet sent"));
        hold_review(&ada);
        let asking = app(&shop.origin, &["nickname"]);
        let ticket = prepared(ada.request(&asking));

        ada.delete_claim(ById { id: nickname.id }).unwrap();
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
        assert_eq!(shop.hears(), [lapsed("nickname")]);
        assert_eq!(shop.backend.list_standing_keys(ByUser { user: shop.user }), Ok(Vec::new()));
        assert_eq!(ada.connection(&shop.origin).grants[0].value, None);
        assert_eq!(bo.open_relation(viewing), Ok(Vec::new()));
        asked(ada.request(&asking));
    }

    #[test]
    fn a_backend_that_polled_a_value_ahead_of_its_review_hears_when_that_change_is_undone() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let shop = Follower::of(&ada, "shop", vec![typed("nickname", "Al")], true);
        let rename = |to: &str| ada.restate(&ada.claim("self:nickname").unwrap(), Value::text(to));
        rename("Bo");
        hold_review(&ada);
        rename("Cy");
        assert_eq!(shop.hears(), [renamed("Cy")]);
        rename("Bo");
        finish_review(&world);
        assert_eq!(shop.hears(), [renamed("Bo")]);
    }

    #[test]
    fn so_does_a_canister_that_was_sent_such_a_value() {
        let world = frozen();
        let (ada, backend) = (world.sign_in("ada"), world.replica.deploy(&trapping_backend(), &[]).unwrap());
        let consent = Consent { keep_updated: Some(true), ..remembered(vec![typed("nickname", "Al")]) };
        ada.consent(&app(APP, &["nickname"]).with_backend(backend), consent);
        let rename = |to: &str| ada.restate(&ada.claim("self:nickname").unwrap(), Value::text(to));
        rename("Bo");
        hold_review(&ada);
        rename("Cy");
        world.replica.upgrade(backend, &confirming_backend(), &[]).unwrap();
        world.wait(MINUTE);
        assert_eq!(metric(&world, "hub_outbox_notices"), 0);
        rename("Bo");
        let all = messages(&world, || finish_review(&world));
        assert_eq!(all.iter().filter(|message| message.method == NOTIFY_METHOD).count(), 1);
    }

    #[test]
    fn with_more_apps_than_a_slice_can_look_at_a_correction_is_copied_in_case_one_follows() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let keys: Vec<String> =
            (0..REQUEST_KEYS.max).map(|number| format!("issuer:{}:name", largest::principal(number))).collect();
        for number in 0..APPS {
            let app = app(&format!("https://app{number}.example"), &[]);
            let app = app.with_attributes(|attributes| attributes.keys = largest::key_requests(&keys));
            ada.consent(&app, remembered(keys.iter().map(|key| refuse(key)).collect()));
        }
        let home = ada.state("address", address("1 Mian St"));
        let form = Follower::of(&ada, "form", vec![choose("address", &home)], false);
        form.backend.offer_claim(offer(&form.origin, form.user, "address", address("1 Main St"))).unwrap();
        ada.switch(form.backend.principal(), "address", true);
        let typed = ada.list_claims().unwrap().into_iter().filter(|claim| claim.key == "self:address");
        assert_eq!(typed.map(|claim| claim.value).collect::<Vec<_>>(), ["1 Mian St", "1 Main St"].map(address));
    }

    #[test]
    fn a_removed_issuers_value_stops_at_once_and_its_followers_hear_when_the_review_comes() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let post = Backend::of(&ada, "post").trusted(50, &["address"]);
        let home = post.vouch(&ada, "address", address("1 Main St"));
        let shop = Follower::of(&ada, "shop", vec![choose("address", &home)], true);
        hold_review(&ada);

        world.admin().remove_issuer(RemoveIssuer { id: post.id }).unwrap();
        assert_eq!(shop.backend.list_standing_keys(ByUser { user: shop.user }), Ok(Vec::new()));
        assert!(ada.prompt(&app(&shop.origin, &["address"])).questions[0].candidates.is_empty());
        finish_review(&world);
        assert_eq!(shop.hears(), [lapsed("address")]);
    }

    #[test]
    fn a_changed_default_holds_before_its_review_and_does_not_undo_a_later_choice() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let [old, new] = ["Old", "New"].map(|text| ada.state("nickname", Value::text(text)));
        let work = persona(&ada, None, &[&old]).unwrap().id;
        let apps = followers(&ada, 3, &choose("nickname", &old));
        for app in &apps {
            change_settings(&ada, &app.origin, Consent { persona: Some(Change::Set(work)), ..remembered(Vec::new()) });
        }
        let [visited, chosen_again, left_alone] = &apps[..] else { unreachable!() };
        hold_review(&ada);

        persona(&ada, Some(work), &[&new]).unwrap();
        assert_eq!(ada.connection(&left_alone.origin).grants[0].value, Some(new.value.clone()));
        assert_eq!(ada.revisit(&app(&visited.origin, &["nickname"])).text("nickname"), Some("New"));
        change_settings(&ada, &chosen_again.origin, remembered(vec![choose("nickname", &old)]));
        finish_review(&world);
        assert_eq!(
            [visited, chosen_again, left_alone].map(Follower::hears),
            ["New", "Old", "New"].map(|to| [renamed(to)])
        );
    }

    #[test]
    fn only_so_many_changed_defaults_can_wait_for_their_review() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let claims = ["Even", "Odd"].map(|text| ada.state("nickname", Value::text(text)));
        let work = Some(persona(&ada, None, &[&claims[0]]).unwrap().id);
        hold_review(&ada);
        (1..=WAITING_REDIRECTS.max).for_each(|turn| drop(persona(&ada, work, &[&claims[turn % 2]]).unwrap()));
        refused!(persona(&ada, work, &[&claims[1]]), Cause::LimitExceeded { limit, .. } if limit == WAITING_REDIRECTS.name);
        finish_review(&world);
        persona(&ada, work, &[&claims[1]]).unwrap();
    }

    #[test]
    fn a_large_anchor_is_erased_in_bounded_messages_and_every_backend_is_asked_to_erase() {
        let world = frozen();
        let ada = world.sign_in("ada");
        let apps = followers(&ada, APPS, &typed("nickname", "Al"));
        let all = messages(&world, || {
            ada.delete_anchor(DeleteAnchor { anchor: ada.anchor }).unwrap();
            for app in &apps {
                refused!(app.backend.list_standing_keys(ByUser { user: app.user }), Cause::NotAllowed);
            }
        });
        assert_bounded(&all);
        assert!(all.iter().filter(|message| message.kind == MessageKind::Timer).count() > 3);
        apps.iter().for_each(|app| assert_eq!(app.hears(), [NoticeEvent::Erase]));
        let store = native_hub(&world).context.store;
        assert_eq!((audit::records(&store, ada.anchor, ada.anchor).len(), audit::index(&store).len()), (0, 0));
    }

    #[test]
    fn removing_an_issuer_reaches_the_followers_of_more_anchors_than_one_slice_looks_at() {
        let world = frozen();
        let vouched = |who: &str| {
            let person = world.sign_in(who);
            let home =
                Backend::of(&person, "post").trusted(50, &["address"]).vouch(&person, "address", address("1 Main St"));
            Follower::of(&person, who, vec![choose("address", &home)], true)
        };
        let first = vouched("first");
        (0..APPS).for_each(|number| drop(world.sign_in(&number.to_string())));
        let last = vouched("last");
        let id = world.named("post").principal();
        assert_bounded(&messages(&world, || world.admin().remove_issuer(RemoveIssuer { id }).unwrap()));
        assert_eq!([first.hears(), last.hears()], [[lapsed("address")], [lapsed("address")]]);
    }
}
