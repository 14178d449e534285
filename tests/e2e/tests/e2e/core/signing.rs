use attribute_hub_verify::{CertifiedAttributes, DelegationChain, NonceRule, Options, Subject, Verifier};
use hub_e2e::*;
use std::collections::BTreeSet;

pub fn verified(world: &World, got: &Got) -> Result<attribute_hub_verify::Attributes, attribute_hub_verify::Error> {
    let Signed { user_key, delegation, bundle, singles, .. } = got.signed.clone();
    let chain = DelegationChain { public_key: user_key, delegations: delegation.into_iter().collect() };
    let verifier = Verifier::with_root_key(world.hub, &got.bundle.origin, &world.replica.root_key()).unwrap();
    verifier.verify(
        Subject::Chain(&chain),
        &CertifiedAttributes { bundle, singles },
        NonceRule::Exactly(&NONCE),
        &Options::new(),
        world.now(),
    )
}

#[test]
fn all_signatures_verify_and_stand_under_one_certificate() {
    #[derive(serde::Deserialize)]
    struct Signature {
        certificate: serde_bytes::ByteBuf,
    }
    let world = World::new();
    let (ada, outcome) = world.one_click("ada", &app(APP, &[GOOGLE_EMAIL, GOOGLE_NAME]));
    let got = ada.fetch(outcome);
    let attributes = verified(&world, &got).unwrap();
    assert_eq!((attributes.text("email").unwrap(), attributes.principal()), (Some("ada@example.org"), got.user()));
    assert_eq!((&got.bundle.assurance, &got.bundle.nonce[..]), (&None, &NONCE[..]));

    let Signed { delegation, bundle, singles, .. } = got.signed;
    let signatures: Vec<_> = [delegation.unwrap().signature, bundle.unwrap().signature]
        .into_iter()
        .chain(singles.into_iter().map(|single| single.signature))
        .collect();
    assert!(signatures.len() == 4 && signatures.iter().all(|signature| signature.starts_with(&[0xd9, 0xd9, 0xf7])));
    let certificates: BTreeSet<_> = signatures
        .iter()
        .map(|signature| serde_cbor::from_slice::<Signature>(signature).unwrap().certificate)
        .collect();
    assert_eq!(certificates.len(), 1);
}

#[test]
fn a_delegation_keeps_to_its_targets_and_to_thirty_days() {
    let world = World::new();
    let (ada, backend) = (world.sign_in("ada"), world.deploy_backend(APP));
    let delegate = |max_time_to_live, targets| {
        let mut app = app(APP, &[]);
        app.delegation = app.delegation.map(|wanted| DelegationRequest { max_time_to_live, targets, ..wanted });
        let got = ada.revisit(&app);
        (got.signed.delegation.as_ref().unwrap().delegation.expiration - got.bundle.issued_at, got.app(&world))
    };
    assert_eq!(
        [None, Some(HOUR), Some(u64::MAX)].map(|wanted| delegate(wanted, None).0),
        [30 * MINUTE, HOUR, 30 * DAY]
    );
    assert!(delegate(None, Some(vec![backend])).1.try_update::<String>(backend, "greet", ()).is_ok());
    assert!(delegate(None, Some(vec![world.hub])).1.try_update::<String>(backend, "greet", ()).is_err());
}

#[test]
fn signatures_cannot_be_fetched_by_an_update() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let reply: Result<Signed, Error> = ada.update(world.hub, "get_signed", (prepared(ada.request(&app(APP, &[]))),));
    assert!(reply.unwrap_err().message.contains("only a query"));
}

#[test]
fn the_tree_proves_each_leaf_and_forgets_removed_ones_whatever_the_order() {
    use attribute_hub::sharing::signing::tree::{Leaf, Tree};
    use rand::{RngExt, SeedableRng, rngs::StdRng};
    let (mut rng, mut tree, mut held) = (StdRng::seed_from_u64(3), Tree::default(), Vec::<Leaf>::new());
    for _ in 0..2000 {
        if held.is_empty() || rng.random_bool(0.55) {
            // Few distinct bytes, so that seeds share buckets and messages repeat.
            let (mut seed_hash, message_hash) = ([rng.random_range(0..3) * 100; 32], [rng.random_range(0..12); 32]);
            seed_hash[31] = rng.random_range(0..9);
            held.push(Leaf { seed_hash, message_hash, blind: message_hash });
            tree.insert(&held[held.len() - 1..]);
        } else {
            let gone = held.swap_remove(rng.random_range(0..held.len()));
            tree.remove(&[gone]);
            assert_eq!(tree.witness(&gone).is_some(), held.contains(&gone));
        }
        if let Some(leaf) = held.get(rng.random_range(0..=held.len())) {
            let witness = tree.witness(leaf).unwrap();
            assert_eq!((witness.digest(), witness.list_paths().len()), (tree.root_hash(), 1));
            assert_eq!(
                witness.lookup_path([leaf.seed_hash, leaf.message_hash]),
                ic_certification::LookupResult::Found(&[])
            );
        }
    }
    tree.remove(&held);
    assert_eq!(tree.root_hash(), Tree::default().root_hash());
}

mod stand_in {
    use super::*;

    #[test]
    fn a_one_click_and_a_remembered_sign_in_each_take_one_update_and_one_query() {
        let world = World::new();
        world.sign_in("bo").agree(&app(APP, &["email"]));
        for (who, key) in [("ada", GOOGLE_EMAIL), ("bo", "email")] {
            world.replica.clear_log();
            let (user, outcome) = world.one_click(who, &app(APP, &[key]));
            assert_eq!(user.fetch(outcome).keys(), [key]);
            let kinds: Vec<MessageKind> = world.replica.log().iter().map(|message| message.kind).collect();
            assert_eq!(kinds, [MessageKind::Inspect, MessageKind::Update, MessageKind::Query]);
        }
    }

    #[test]
    fn a_fetch_works_after_the_clock_has_moved_until_the_signature_expires() {
        let world = World::new();
        let (ada, outcome) = world.one_click("ada", &app(APP, &[GOOGLE_EMAIL]));
        world.wait(4 * MINUTE);
        world.one_click("bo", &app(APP, &[]));
        verified(&world, &ada.fetch(outcome.clone())).unwrap();
        world.wait(MINUTE);
        assert!(ada.get_signed(prepared(outcome)).unwrap_err().to_string().contains("Prepare them again"));
    }

    #[test]
    fn expired_signatures_are_pruned_a_few_at_a_time_and_by_the_timer() {
        let world = World::new();
        let ada = world.sign_in("ada");
        (0..10).for_each(|_| drop(ada.request(&app(APP, &[]))));
        world.wait(6 * MINUTE);
        ada.request(&app(APP, &[]));
        assert_eq!(metric(&world, "hub_pending_signatures"), 9);
        world.wait(HOUR);
        assert_eq!(metric(&world, "hub_pending_signatures"), 0);
    }
}
