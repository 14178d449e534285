//! An app that asks under a derivation origin is the same app at both.

use super::{broken_by_the_release, gives_a_value, got, running, silently};
use crate::agent::{Follower, inviting, relate, revoked};
use hub_e2e::{limits::*, *};

const DERIVATION: &str = "https://derivation.example";

broken_by_the_release!(
    a_no_at_the_apps_own_origin_holds_under_another,
    a_no_under_another_origin_holds_at_the_apps_own
);

fn under(origin: &str, keys: &[&str]) -> AppRequest {
    AppRequest { asking_origin: Some(APP.into()), ..app(origin, keys) }
}

fn a_no_at_the_apps_own_origin_holds_under_another(world: &World) -> bool {
    world.sign_in("ada").consent(&app(APP, &["email"]), remembered(vec![refuse("email")]));
    let (ada, outcome) = world.one_click("ada", &under(DERIVATION, &[GOOGLE_EMAIL]));
    !gives_a_value(got(&ada, outcome))
}

fn a_no_under_another_origin_holds_at_the_apps_own(world: &World) -> bool {
    world.sign_in("ada").consent(&under(DERIVATION, &["email"]), remembered(vec![refuse("email")]));
    [app(APP, &[GOOGLE_EMAIL]), under("https://third.example", &[GOOGLE_EMAIL])].iter().all(|request| {
        let (ada, outcome) = world.one_click("ada", request);
        !gives_a_value(got(&ada, outcome))
    })
}

mod stand_in {
    use super::*;

    #[test]
    fn a_no_ends_the_earlier_yes_at_the_other_origin_and_its_backend_hears_and_a_later_yes_stands() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        let other = Follower::of(&ada, "derivation", vec![typed("nickname", "Al")], false);
        let request = under(DERIVATION, &["nickname"]);
        let unfetched = prepared(ada.request(&request));
        for _ in 0..2 {
            ada.consent(&app(APP, &["nickname"]), remembered(vec![refuse("nickname")]));
            assert_eq!(other.hears(), [revoked("nickname")]);
            assert!(asked(ada.request(&request)).questions[0].declined);
            ada.agree(&request);
            assert_eq!(ada.revisit(&request).text("nickname"), Some("Al"));
        }
        refused!(ada.get_signed(unfetched), Cause::SignatureGone);
    }

    #[test]
    fn a_helpers_edit_does_not_lift_a_yes_over_a_later_no() {
        let world = running("hub");
        let (ada, helper) = (world.sign_in("ada"), world.sign_in("helper"));
        ada.consent(&app(DERIVATION, &["nickname"]), remembered(vec![typed("nickname", "Al")]));
        ada.consent(&app(APP, &["nickname"]), remembered(vec![refuse("nickname")]));
        let help = inviting(Proposal::Help { origin: DERIVATION.into(), may_edit: true }, Some(world.now() + DAY));
        let (_, ById { id }) = relate(&ada, &helper, help, Vec::new());
        helper.edit_as_helper(EditAsHelper { id, key: "nickname".into(), value: Some(Value::text("Addie")) }).unwrap();
        assert!(asked(ada.request(&under(DERIVATION, &["nickname"]))).questions[0].declined);
    }

    #[test]
    fn the_first_screen_under_another_origin_already_knows_of_the_no() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        ada.agree(&app(DERIVATION, &["email"]));
        ada.consent(&app(APP, &["email"]), remembered(vec![refuse("email")]));
        let question = ada.prompt(&under(DERIVATION, &["email"])).questions.remove(0);
        assert_eq!((question.answered, question.declined), (false, true));
    }

    #[test]
    fn a_pen_name_or_a_removal_at_one_origin_rules_implicit_consent_out_at_the_other() {
        let world = running("hub");
        world.sign_in("ada").consent(&app(APP, &["name"]), remembered(vec![typed("name", "A pen name")]));
        asked(world.one_click("ada", &under(DERIVATION, &[GOOGLE_NAME])).1);
        let (ada, outcome) = world.one_click("ada", &under(DERIVATION, &[GOOGLE_EMAIL]));
        prepared(outcome);

        ada.remove_connection(at(APP)).unwrap();
        assert!(silently(&ada, &under(DERIVATION, &[GOOGLE_EMAIL])).is_none());
        asked(world.one_click("ada", &under("https://third.example", &[GOOGLE_EMAIL])).1);
    }

    #[test]
    fn a_removal_counts_at_the_other_origin_also_once_the_person_is_back() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        ada.consent(&app(APP, &["email"]), remembered(vec![refuse("email")]));
        ada.remove_connection(at(APP)).unwrap();
        ada.consent(&app(APP, &["nickname"]), remembered(vec![typed("nickname", "Al")]));
        asked(world.one_click("ada", &under(DERIVATION, &[GOOGLE_EMAIL])).1);
        assert_eq!(ada.revisit(&app(APP, &["nickname"])).keys(), ["nickname"]);
    }

    #[test]
    fn one_preview_deployment_after_another_never_fills_an_app_and_its_noes_stay() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        ada.consent(&under(DERIVATION, &["email"]), remembered(vec![refuse("email")]));
        ada.agree(&app(APP, &[]));
        for number in 0..ALIASES_OF_AN_APP.max + 5 {
            let asking_origin = Some(format!("https://preview{number}.example"));
            ada.revisit(&AppRequest { asking_origin, ..app(DERIVATION, &[]) });
        }
        asked(world.one_click("ada", &app(APP, &[GOOGLE_EMAIL])).1);
    }

    #[test]
    fn an_app_cannot_push_a_no_out_with_others() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        let origin = |number: usize| format!("https://origin{number}.example");
        let names: Vec<String> = (0..NOES_OF_AN_APP + 20).map(|number| format!("detail_{number}")).collect();
        for name in &names {
            let (name, label) = (name.clone(), name.clone());
            let definition =
                Definition { name, label, shape: Some(Shape::Text), self_assertable: true, half_life_days: None };
            world.admin().set_definition(definition).unwrap();
        }
        ada.agree(&app(DERIVATION, &["email"]));
        ada.consent(&app(APP, &["email"]), remembered(vec![refuse("email")]));
        for (number, some) in names.chunks(30).enumerate() {
            let keys: Vec<&str> = some.iter().map(String::as_str).collect();
            ada.consent(&under(&origin(number), &keys), remembered(keys.iter().map(|key| refuse(key)).collect()));
        }
        assert!(silently(&ada, &under(DERIVATION, &["email"])).is_none());
    }

    #[test]
    fn an_app_has_only_so_many_origins_and_an_anchor_only_so_many_such_apps() {
        let world = running("hub");
        let ada = world.sign_in("ada");
        let ask = |own: &str, number: usize| {
            let request = app(&format!("https://origin{number}.example"), &["email"]);
            ada.authorize(Authorize { app: AppRequest { asking_origin: Some(own.into()), ..request }, consent: None })
        };
        let connect = |number: usize| drop(ada.agree(&under(&format!("https://origin{number}.example"), &[])));
        for number in 1..ALIASES_OF_AN_APP.max {
            connect(number);
        }
        refused!(ask(APP, 0), Cause::LimitExceeded { limit, .. } if limit == ALIASES_OF_AN_APP.name);
        for pair in 0..(ALIASES.max - ALIASES_OF_AN_APP.max) / 2 {
            ask(&format!("https://own{pair}.example"), 1000 + pair).unwrap();
        }
        refused!(ask(OTHER_APP, 0), Cause::LimitExceeded { limit, .. } if limit == ALIASES.name);
        refused!(ask("null", 0), Cause::InvalidOrigin { .. });
    }
}
