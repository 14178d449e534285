use super::*;

fn sees(viewer: &User, id: &ById) -> Vec<(String, Value)> {
    viewer.open_relation(id.clone()).unwrap().into_iter().map(|shared| (shared.key, shared.value)).collect()
}

fn asking(keys: &[&str], required: bool) -> CreateInvitation {
    let request = app(APP, keys).with_each_key(|key| key.required = Some(required));
    inviting(Proposal::Ask { keys: request.attributes.unwrap().keys }, None)
}

#[test]
fn what_is_shared_stays_current_until_it_is_taken_back() {
    let world = World::new();
    let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
    let home = ada.state("address", address("1 Main St"));
    let (ours, theirs) = relate(
        &ada,
        &bo,
        inviting(Proposal::Share { decisions: vec![choose("address", &home), typed("name", "Al")] }, None),
        Vec::new(),
    );
    ada.restate(&home, address("2 Side St"));
    assert_eq!(sees(&bo, &theirs), [("address".into(), address("2 Side St")), ("name".into(), Value::text("Al"))]);
    refused!(bo.edit_as_helper(EditAsHelper { id: theirs.id, key: "name".into(), value: None }), Cause::NotAllowed);

    ada.update_relation(UpdateRelation { id: ours.id, decisions: vec![refuse("name")] }).unwrap();
    assert_eq!(sees(&bo, &theirs).len(), 1);
    ada.delete_claim(ById { id: home.id }).unwrap();
    assert_eq!(sees(&bo, &theirs), []);
    for (one, other) in [(&ada, &bo), (&bo, &ada)] {
        assert!(
            !format!("{:?}{:?}{}", one.relations(), one.history(), one.export())
                .contains(&format!(" {}", other.anchor))
        );
    }
    assert_eq!(bo.relations()[0].grants, []);
}

#[test]
fn a_question_by_link_is_granted_in_part_or_refused() {
    let world = World::new();
    let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
    let link = bo.create_invitation(asking(&["email", "name"], false)).unwrap();
    refused!(bo.open_relation(ById { id: link.id }), Cause::NotAllowed);
    let invitation = ada.get_invitation(GetInvitation { secret: link.secret.clone() }).unwrap();
    assert_eq!((&*invitation.from_name, invitation.role), ("A sender", Some(Role::Sharing)));
    refused!(ada.answer_invitation(accepting(&link, vec![typed("locale", "en")])), Cause::NotFound { .. });
    ada.answer_invitation(accepting(&link, first_choices(&invitation.questions[..1]))).unwrap();
    assert_eq!(sees(&bo, &ById { id: link.id }), [("email".into(), Value::text("ada@example.org"))]);

    let (all_or_none, _) =
        relate(&bo, &ada, asking(&["email", "name"], true), first_choices(&invitation.questions[..1]));
    assert_eq!(sees(&bo, &all_or_none), []);

    let link = bo.create_invitation(asking(&["email"], false)).unwrap();
    ada.answer_invitation(AnswerInvitation { accept: false, ..accepting(&link, Vec::new()) }).unwrap();
    refused!(bo.open_relation(ById { id: link.id }), Cause::NotFound { .. });
    refused!(bo.create_invitation(asking(&["shoe_size"], false)), Cause::InvalidArgument { .. });
}

#[test]
fn a_link_works_once_for_someone_else_and_shows_no_value() {
    let world = World::new();
    let (ada, bo, cy) = (world.sign_in("ada"), world.sign_in("bo"), world.sign_in("cy"));
    let invite =
        || ada.create_invitation(inviting(Proposal::Share { decisions: vec![typed("name", "Secret")] }, None)).unwrap();
    let link = invite();
    refused!(ada.answer_invitation(accepting(&link, Vec::new())), Cause::InvalidArgument { .. });
    assert!(
        !format!("{:?}", bo.get_invitation(GetInvitation { secret: link.secret.clone() }).unwrap()).contains("Secret")
    );
    bo.answer_invitation(accepting(&link, Vec::new())).unwrap();
    refused!(cy.answer_invitation(accepting(&link, Vec::new())), Cause::NotFound { .. });
    refused!(
        cy.answer_invitation(AnswerInvitation { accept: false, ..accepting(&link, Vec::new()) }),
        Cause::NotFound { .. }
    );
    let cancelled = invite();
    ada.end_relation(ById { id: cancelled.id }).unwrap();
    refused!(cy.answer_invitation(accepting(&cancelled, Vec::new())), Cause::NotFound { .. });
}

mod stand_in {
    use super::*;

    #[test]
    fn the_history_says_when_a_shared_claim_expired() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let post = crate::issuers::Backend::of(&ada, "post").trusted(50, &["address"]);
        let offered = offer(&post.origin, post.user, "address", address("1 Main St"));
        post.caller.offer_claim(Offer { expires_at: Some(world.now() + DAY), ..offered }).unwrap();
        let share = Proposal::Share { decisions: vec![choose("address", &ada.switch(post.id, "address", true))] };
        ada.create_invitation(inviting(share, None)).unwrap();
        world.wait(DAY);
        assert_eq!(world.sign_in("ada").history()[0].events[0].action, Some(Action::Lapsed));
    }

    #[test]
    fn an_unanswered_link_expires_after_seven_days() {
        let world = World::new();
        let link = world.sign_in("ada").create_invitation(asking(&["email"], false)).unwrap();
        world.replica.hold(Hold::CallsTo(world.hub));
        world.wait(7 * DAY);
        refused!(world.sign_in("bo").answer_invitation(accepting(&link, Vec::new())), Cause::NotFound { .. });
    }
}
