//! A person's claims and personas, and their data as a file.

use super::Case;
use crate::worst::{
    fullest::{Fullest, MEASURED_APP, OWNER},
    native::id,
    registry::{MAILER, issuer_name},
    stage::Backstage,
};
use attribute_hub::flows::{connections, offer, own_claims};
use hub_e2e::{limits::*, *};

pub const CASES: &[Case] = &[
    ("reading claims", reading),
    ("changing claims", changing),
    ("accepting a correction and going back", accepting_a_correction),
    ("changing personas", changing_personas),
    ("verifying an address", verifying_an_address),
    ("importing", importing),
];

fn reading(backstage: Backstage) {
    let stage = backstage.enter();
    let owner = stage.owner();
    stage.measure(|| {
        owner.list_claims().unwrap();
        owner.list_personas().unwrap();
        // The head, and the first page of each list.
        for cursor in [None].into_iter().chain((1..=5).map(|list| Some(list << 56))) {
            owner.export_data(PageRequest { cursor }).unwrap();
        }
    });
}

fn changing(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (owner, claim, filling) = (stage.owner(), &stage.fullest.own_claims()[0], stage.fullest.filling);
    stage.measure(|| {
        owner.restate(claim, filling.own_value("changed"));
        owner.delete_claim(ById { id: claim.id }).unwrap();
        owner.state(&claim.name, filling.own_value("added"));
    });
}

fn accepting_a_correction(mut backstage: Backstage) {
    let (fullest, issuer) = (backstage.fullest, id(&issuer_name(0)));
    let (corrected, value) = (&fullest.own_claims()[0], fullest.filling.own_value("corrected"));
    // Room for a copy of the new value.
    backstage.as_person(OWNER, own_claims::delete, ById { id: fullest.own_claims().last().unwrap().id });
    // What the app was given last is what its offer corrects.
    let consent = remembered(vec![choose(&corrected.key, corrected)]);
    backstage.as_person(
        OWNER,
        connections::update,
        UpdateConnection { origin: largest::origin(MEASURED_APP), consent },
    );
    let name = fullest.filling.names_of_issuer(0).remove(0);
    backstage.call(issuer, offer::withdraw, WithdrawClaim { user: fullest.users[0], name });
    let correction = fullest.offer(0, &corrected.name, value.clone(), backstage.now);
    backstage.call(issuer, offer::offer, correction);
    let offered = fullest.read_claim(&mut backstage, 0, &corrected.name);
    assert_eq!(offered.replaces_claim_id, Some(corrected.id));
    backstage.room_for_redirects = 4;
    let stage = backstage.enter();
    stage.measure(|| {
        stage.owner().set_claim_active(SetClaimActive { id: offered.id, value, active: true }).unwrap();
        stage.owner().undo_correction(ById { id: offered.id }).unwrap();
    });
}

fn changing_personas(mut backstage: Backstage) {
    let fullest = backstage.fullest;
    backstage.room_for_redirects = fullest.filling.own_names().len();
    let waiting = WAITING_REDIRECTS.max - backstage.room_for_redirects;
    fullest.add_redirects(&mut backstage, waiting);
    let changed = fullest.persona_with_changes(&mut backstage, usize::MAX);
    let stage = backstage.enter();
    stage.measure(|| {
        stage.owner().set_persona(changed).unwrap();
        stage.owner().delete_persona(ById { id: fullest.personas[0].id }).unwrap();
    });
}

/// The second time renews the claim, which starts a review.
fn verifying_an_address(mut backstage: Backstage) {
    let spare = backstage.fullest.own_claims().last().unwrap().id;
    backstage.as_person(OWNER, own_claims::delete, ById { id: spare });
    let stage = backstage.enter();
    let (mailer, email) = (stage.world.named(MAILER), format!("{}@example.org", "a".repeat(64)));
    for _ in 0..2 {
        stage.measure(|| {
            let ticket = stage.owner().start_email_check(StartEmailCheck { email: email.clone() }).unwrap().ticket;
            mailer.take_email_check(TakeEmailCheck { ticket: ticket.clone() }).unwrap();
            mailer.settle_email_check(SettleEmailCheck { ticket, correct: true }).unwrap();
        });
    }
}

/// Every claim and persona comes back from a file that is padded with what is dearest to parse.
fn importing(mut backstage: Backstage) {
    let fullest = backstage.fullest;
    for claim in own_claims(fullest) {
        backstage.as_person(OWNER, own_claims::delete, ById { id: claim.id });
    }
    for persona in &fullest.personas {
        backstage.as_person(OWNER, own_claims::delete_persona, ById { id: persona.id });
    }
    backstage.room_for_redirects = WAITING_REDIRECTS.max;
    let stage = backstage.enter();
    let import = |file: Vec<u8>| stage.measure(|| stage.owner().import_data(ImportData { file: file.into() })).unwrap();

    let claim =
        |claim: &Claim| json!({ "id": claim.id, "name": claim.name, "source": "self", "value": plain(&claim.value) });
    let imported = import(padded_file(own_claims(fullest).map(claim).collect(), &fullest.personas));
    assert_eq!((imported.claims as usize, imported.personas as usize), (OWN_CLAIMS.max, PERSONAS.max));
    import(padded_file(Vec::new(), &[]));
}

fn own_claims(fullest: &Fullest) -> impl Iterator<Item = &Claim> {
    fullest.claims.iter().filter(|((issuer, _), _)| issuer.is_none()).flat_map(|(_, claims)| claims)
}

fn plain(value: &Value) -> Json {
    match value {
        Value::Map(fields) => fields.iter().map(|(name, field)| (name.clone(), plain(field))).collect(),
        text => text.as_text().into(),
    }
}

fn padded_file(mut claims: Vec<Json>, personas: &[Persona]) -> Vec<u8> {
    let file = |claims: &[Json]| {
        json!({ "format": "attribute-hub-export", "version": 1, "claims": claims, "personas": personas }).to_string()
    };
    let item = json!({ "": 0 });
    let items = (IMPORT_BYTES.max - file(&claims).len() - 100) / (item.to_string().len() + 1);
    claims.push(json!({ "name": "padding", "source": "issuer:aaaaa-aa", "value": vec![item; items] }));
    file(&claims).into_bytes()
}
