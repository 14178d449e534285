//! A sign-in to an anchor that has as many of everything as it may.

use crate::{
    report::{Row, Target},
    scene::{self, ORIGIN, mean_cost, one_click, sign_in, sign_in_and_fetch},
    sign_in::Usual,
};
use hub_e2e::{limits::*, *};

const PERSON: u64 = 1;
const MEASURED: usize = 5;

pub fn row(usual: &Usual) -> Row {
    scene::progress("Filling an anchor to every limit");
    let world = scene::world();
    fill(&world);
    // With the measured ones, these use up the tokens, and fill the logins and the pending signatures.
    for _ in 0..TOKENS.max - MEASURED {
        sign_in(&world, PERSON, Some(one_click()));
    }
    let cost = mean_cost(&world, &[PERSON; MEASURED], |person| drop(sign_in_and_fetch(&world, person, one_click())));
    Row::new(
        "Sign-in to an anchor at every limit: instructions with pages",
        cost.with_pages(),
        Some(usual.one_update.with_pages()),
        Target::AtMostPercent(200),
    )
    .with("of which page charges", cost.page_charges)
}

fn fill(world: &World) {
    // A week lets every rate recover.
    let later = || {
        world.wait(7 * DAY);
        sign_in(world, PERSON, None).0
    };
    let origin =
        |number: usize| if number == 0 { ORIGIN.to_owned() } else { format!("https://app-{number}.example.com") };
    let user = later();
    for number in 1..ACCOUNTS.max {
        let SignInOpenId { id_token, salt, .. } = scene::token(&user, 100 + number as u64);
        user.link_openid(LinkOpenId { id_token, salt, ..LinkOpenId::default() }).unwrap();
    }
    for number in 0..AUTHENTICATORS.max {
        user.add_key(passkey(&world.stranger(), &format!("credential {number:020}"))).unwrap();
    }
    let names = [
        "name",
        "given_name",
        "family_name",
        "middle_name",
        "nickname",
        "preferred_username",
        "profile",
        "website",
        "gender",
        "locale",
    ];
    let claims: Vec<Claim> = (0..OWN_CLAIMS.max)
        .map(|number| user.state(names[number % 10], Value::text(format!("Value number {number}"))))
        .collect();
    for number in 0..PERSONAS.max {
        let defaults =
            claims[..10].iter().map(|claim| PersonaDefault { name: claim.name.clone(), claim_id: claim.id }).collect();
        user.set_persona(SetPersona { id: None, name: format!("Persona {number}"), icon: "💼".into(), defaults })
            .unwrap();
    }

    for batch in 0..2 {
        let user = later();
        for number in 0..REMOVED_CONNECTIONS / 2 {
            let origin = format!("https://removed-{batch}-{number}.example.com");
            user.request(&app(&origin, &[]));
            user.remove_connection(at(&origin)).unwrap();
        }
    }
    sign_in(world, PERSON, Some(one_click()));
    let issuer = world.named("issuer");
    for batch in (0..CONNECTIONS.max).collect::<Vec<_>>().chunks(CONNECTIONS.max / 2) {
        let user = later();
        for &number in batch {
            let keys: Vec<String> =
                (2..GRANTS.max).map(|key| format!("issuer:{}:attribute_{key}", world.hub)).collect();
            let keys: Vec<&str> =
                [GOOGLE_EMAIL, GOOGLE_NAME].into_iter().chain(keys.iter().map(String::as_str)).collect();
            for keys in keys.chunks(REQUEST_KEYS.max) {
                let app = app(&origin(number), keys)
                    .with_each_key(|key| key.purpose = Some("To fill in your order form".into()));
                user.answer(&app, user.agreeing(&app)).unwrap();
            }
        }
    }

    let user = later();
    for number in 1..=OFFERED_CLAIMS.max / CLAIMS_OF_AN_ISSUER.max {
        let at_app = user.allow_offers(&origin(number), issuer.principal());
        for name in 0..CLAIMS_OF_AN_ISSUER.max {
            issuer
                .offer_claim(offer(&origin(number), at_app, &format!("attribute_{name}"), address("1 Main Street")))
                .unwrap();
        }
    }
    for number in 0..RELATIONS.max {
        let proposal = Proposal::Share { decisions: vec![choose("name", &claims[0])] };
        user.create_invitation(CreateInvitation {
            proposal,
            label: format!("Person {number}"),
            from_name: "Ada".into(),
            until: None,
        })
        .unwrap();
    }
    let session =
        SessionRequest { session_key: session_identity().public_key().unwrap().into(), ..SessionRequest::default() };
    for number in 0..SESSIONS {
        user.request(&AppRequest { session: Some(session.clone()), ..app(&origin(number), &[]) });
    }
    world.wait(15 * MINUTE);
}
