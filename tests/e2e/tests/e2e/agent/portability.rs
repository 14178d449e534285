use super::{deletion::with_everything, *};

fn import(user: &User, file: impl Into<Vec<u8>>) -> Reply<(u32, u32)> {
    user.import_data(ImportData { file: file.into().into() }).map(|imported| (imported.claims, imported.personas))
}

type OwnPersona = (String, String, Vec<Value>);

fn own_data(user: &User) -> (Vec<(String, Value)>, Vec<OwnPersona>) {
    let claims = user.list_claims().unwrap();
    let value =
        |default: &PersonaDefault| claims.iter().find(|claim| claim.id == default.claim_id).unwrap().value.clone();
    let personas = user
        .list_personas()
        .unwrap()
        .into_iter()
        .map(|one| (one.name, one.icon, one.defaults.iter().map(value).collect()))
        .collect();
    (
        claims
            .iter()
            .filter(|claim| claim.source.id == "self")
            .map(|claim| (claim.key.clone(), claim.value.clone()))
            .collect(),
        personas,
    )
}

#[test]
fn the_export_is_one_json_document_with_everything_in_it() {
    let world = World::new();
    let ada = with_everything(&world, &world.sign_in("bo"));
    let markup = "</script>\"\\ =cmd()";
    for number in 0..60 {
        ada.state(["nickname", "website", "gender"][number % 3], Value::text(format!("{markup} {number}")));
        ada.agree(&app(&format!("https://app{}.example", number % 25), &[]));
    }
    let export: Json = serde_json::from_str(&ada.export()).unwrap();
    let counts = [
        "accounts",
        "keys",
        "personas",
        "app_sessions",
        "claims",
        "connections",
        "removed_connections",
        "relations",
        "history",
    ]
    .map(|list| export[list].as_array().unwrap().len());
    assert_eq!(counts, [2, 1, 1, 1, 67, 28, 1, 3, ada.history().len()]);
    assert_eq!((&export["anchor"], &export["terms"]["retention_days"]), (&json!(ada.anchor), &json!(30)));
    assert_eq!(export["claims"][66]["value"], format!("{markup} 59"));
    refused!(ada.export_data(PageRequest { cursor: Some(7) }), Cause::InvalidArgument { .. });
    assert_eq!(serde_json::from_str::<Json>(&world.sign_in("new").export()).unwrap()["history"], json!([]));
}

#[test]
fn an_export_imports_into_a_new_anchor_however_an_editor_saved_it() {
    let world = World::new();
    let ada = with_everything(&world, &world.sign_in("bo"));
    ada.state("nickname", Value::text("Zoë 李 🦀"));
    let text = ada.export();
    let (windows, marked) = (text.replace('\n', "\r\n"), format!("\u{feff}{}", text.replace('\n', "\r\n")));
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let files = [
        text.clone().into_bytes(),
        serde_json::from_str::<Json>(&text).unwrap().to_string().into_bytes(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        utf16(&windows, u16::to_be_bytes),
    ];
    for (number, file) in files.into_iter().enumerate() {
        let new = world.sign_in(&format!("new{number}"));
        assert_eq!((import(&new, file.clone()), import(&new, file)), (Ok((3, 1)), Ok((0, 0))));
        assert_eq!(own_data(&new), own_data(&ada));
    }
}

#[test]
fn imported_data_never_gains_a_level() {
    let world = World::new();
    let new = world.sign_in_with("new", json!({ "email": null, "name": null })).unwrap();
    let file = |claim: Json| json!({ "format": "attribute-hub-export", "version": 1, "claims": [claim] }).to_string();
    let claim = |source: &str, name: &str, value: &str| {
        file(json!({ "source": source, "name": name, "value": value, "level": "verified" }))
    };
    assert_eq!(import(&new, claim("openid:https://accounts.google.com", "email", "boss@example.org")), Ok((0, 0)));
    let forged = ImportData { file: claim("self", "email", "boss@example.org").into_bytes().into() };
    assert_eq!(new.import_data(forged), Ok(Imported { claims: 0, personas: 0, skipped: 1 }));
    import(&new, claim("self", "birthdate", "1950-01-31")).unwrap();
    assert_eq!(
        new.list_claims().unwrap().iter().map(|claim| (&*claim.key, claim.level)).collect::<Vec<_>>(),
        [("self:birthdate", Level::SelfAsserted)]
    );
}

#[test]
fn a_damaged_file_changes_nothing_and_names_the_cause() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.state("name", Value::text("Zoë"));
    ada.state("birthdate", Value::text("1990-03-24"));
    let (text, new) = (ada.export(), world.sign_in("new"));
    let latin1: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    let damaged: [(Vec<u8>, &str); 9] = [
        (Vec::new(), "empty"),
        (text[..text.len() - 10].into(), "cut short"),
        (text.replacen("\"claims\": [", "\"claims\": [,", 1).into(), "not valid JSON at line"),
        (text.replace("\"source\"", "\"sauce\"").into(), "a member is missing"),
        (text.replace("attribute-hub-export", "other").into(), "no export"),
        (text.replace("\"version\": 1", "\"version\": 2").into(), "version"),
        (text.replace("1990-03-24", "1990-13-24").into(), "claim 4"),
        (latin1, "not UTF-8"),
        (vec![0xff, 0xfe, b'{'], "UTF-16"),
    ];
    for (file, cause) in damaged {
        refused!(import(&new, file), Cause::InvalidFile { reason } if reason.contains(cause) && !reason.contains("1990"));
    }
    assert_eq!(own_data(&new), (Vec::new(), Vec::new()));
}
