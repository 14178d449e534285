use super::*;

struct Help<'w> {
    ada: User<'w>,
    helper: User<'w>,
    shop: Follower<'w>,
    ours: ById,
    theirs: ById,
}

fn help(world: &World, may_edit: bool) -> Help<'_> {
    let (ada, helper) = (world.sign_in("ada"), world.sign_in("helper"));
    let decisions = vec![typed("name", "Al"), choose("email", &ada.claim(GOOGLE_EMAIL).unwrap()), refuse("locale")];
    let shop = Follower::of(&ada, "shop", decisions, true);
    ada.consent(
        &app(OTHER_APP, &["name", "nickname"]),
        remembered(vec![typed("name", "Al"), typed("nickname", "Private")]),
    );
    let invitation = inviting(Proposal::Help { origin: shop.origin.clone(), may_edit }, Some(world.now() + DAY));
    let (ours, theirs) = relate(&ada, &helper, invitation, Vec::new());
    Help { ada, helper, shop, ours, theirs }
}

impl Help<'_> {
    fn edit(&self, key: &str, text: Option<&str>) -> Reply<()> {
        self.helper.edit_as_helper(EditAsHelper { id: self.theirs.id, key: key.into(), value: text.map(Value::text) })
    }

    fn view(&self) -> Reply<Vec<SharedValue>> {
        self.helper.open_relation(self.theirs.clone())
    }

    fn name_at(&self, origin: &str) -> String {
        self.ada.revisit(&app(origin, &["name"])).text("name").unwrap().into()
    }
}

#[test]
fn a_helper_edits_the_one_connection_and_every_act_shows_in_the_history() {
    let world = World::new();
    let help = help(&world, true);
    assert_eq!(
        help.view().unwrap().iter().map(|one| (&*one.key, one.editable)).collect::<Vec<_>>(),
        [("name", true), ("email", false)]
    );
    help.edit("name", Some("First try")).unwrap();
    help.edit("name", Some("Alice")).unwrap();
    help.edit("email", None).unwrap();
    let acts: Vec<_> = help
        .ada
        .history()
        .into_iter()
        .take(3)
        .map(|entry| (entry.events[0].action.unwrap(), entry.times, entry.person.unwrap()))
        .collect();
    assert_eq!(
        acts,
        [(Action::Revoked, 1), (Action::Edited, 2), (Action::Viewed, 1)].map(|(action, times)| (
            action,
            times,
            "My name for them".into()
        ))
    );
    assert_eq!(help.shop.hears(), [changed("name", Value::text("Alice"), Level::SelfAsserted), revoked("email")]);
    assert_eq!((help.name_at(&help.shop.origin), help.name_at(OTHER_APP)), ("Alice".into(), "Al".into()));
    assert_eq!(help.ada.list_claims().unwrap().iter().filter(|claim| claim.key == "self:name").count(), 2);
}

#[test]
fn a_helpers_edit_does_not_reach_an_app_for_which_the_owner_has_since_chosen_that_value() {
    let world = World::new();
    let help = help(&world, true);
    help.edit("name", Some("Alice")).unwrap();
    change_settings(
        &help.ada,
        OTHER_APP,
        Consent { keep_updated: Some(true), ..remembered(vec![typed("name", "Alice")]) },
    );
    help.edit("name", Some("Mallory")).unwrap();
    assert_eq!(help.name_at(OTHER_APP), "Alice");
}

#[test]
fn a_helper_is_refused_everything_else() {
    let world = World::new();
    let help = help(&world, true);
    let Help { ada, helper, shop, ours, theirs } = &help;
    for key in ["locale", "nickname", "self:name"] {
        refused!(help.edit(key, Some("x")), Cause::NotAllowed);
    }
    refused!(help.edit("email", Some("helper@example.org")), Cause::NotEditable);
    refused!(
        helper.create_invitation(inviting(
            Proposal::Help { origin: shop.origin.clone(), may_edit: true },
            Some(u64::MAX)
        )),
        Cause::NotFound { .. }
    );
    refused!(helper.update_relation(UpdateRelation { id: theirs.id, decisions: Vec::new() }), Cause::NotAllowed);
    refused!(ada.open_relation(ours.clone()), Cause::NotAllowed);
    assert_ne!(helper.revisit(&app(&shop.origin, &[])).user(), shop.user);

    // A right guess at a name that the owner has not given this app looks like a wrong one.
    help.edit("name", Some("ada Example")).unwrap();
    assert_eq!(help.view().unwrap()[0].level, Level::SelfAsserted);
    help.edit("name", None).unwrap();
    refused!(help.edit("name", Some("Back again")), Cause::NotAllowed);
    assert!(!format!("{:?}{}", helper.relations(), helper.export()).contains(&format!(" {}", ada.anchor)));
}

#[test]
fn a_helper_who_may_only_view_cannot_edit_or_revoke() {
    let world = World::new();
    let help = help(&world, false);
    assert!(help.view().unwrap().iter().all(|one| !one.editable));
    refused!(help.edit("name", Some("x")), Cause::NotAllowed);
    refused!(help.edit("name", None), Cause::NotAllowed);
}

#[test]
fn either_side_can_end_it_and_so_does_removing_the_app() {
    let endings: [fn(&Help) -> Reply<()>; 3] = [
        |help| help.ada.end_relation(help.ours.clone()),
        |help| help.helper.end_relation(help.theirs.clone()),
        |help| help.ada.remove_connection(at(&help.shop.origin)),
    ];
    for end in endings {
        let world = World::new();
        let help = help(&world, true);
        end(&help).unwrap();
        refused!(help.view(), Cause::NotFound { .. });
        assert!(help.ada.relations().is_empty() && help.helper.relations().is_empty());
    }
}

#[test]
fn help_needs_an_end_date_in_the_future() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.agree(&app(APP, &[]));
    for until in [None, Some(1)] {
        refused!(
            ada.create_invitation(inviting(Proposal::Help { origin: APP.into(), may_edit: true }, until)),
            Cause::InvalidArgument { .. }
        );
    }
}

mod stand_in {
    use super::*;

    #[test]
    fn after_the_end_date_a_helper_is_refused_even_before_the_timer_has_run() {
        let world = World::new();
        let help = help(&world, true);
        world.replica.hold(Hold::CallsTo(world.hub));
        world.wait(DAY);
        let help = Help { ada: world.sign_in("ada"), helper: world.sign_in("helper"), ..help };
        refused!(help.view(), Cause::NotFound { .. });
        refused!(help.edit("name", Some("Late")), Cause::NotFound { .. });
        assert_eq!(help.ada.relations(), []);
        world.replica.release(Hold::CallsTo(world.hub));
        world.wait(HOUR);
        assert_eq!(world.sign_in("ada").history()[0].events[0].action, Some(Action::Ended));
    }
}
