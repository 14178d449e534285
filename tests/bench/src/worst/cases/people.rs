//! Relations.

use super::Case;
use crate::worst::{
    fullest::{GUEST, OWNER, acceptance, invitation},
    stage::Backstage,
};
use attribute_hub::flows::{invite, own_claims, relations};
use hub_e2e::*;

pub const CASES: &[Case] = &[("inviting", inviting), ("sharing", sharing), ("helping", helping)];

fn inviting(mut backstage: Backstage) {
    let (fullest, keys) = (backstage.fullest, backstage.fullest.requested_keys());
    let id = first_relation(&mut backstage, OWNER, Role::Sharing);
    backstage.as_person(OWNER, relations::end, ById { id });
    let asking = invitation(Proposal::Ask { keys: largest::key_requests(&keys) }, backstage.now);
    let link = backstage.as_person(GUEST, invite::create, asking);
    let stage = backstage.enter();
    let (owner, sharing) = (stage.owner(), Proposal::Share { decisions: fullest.decisions(&keys) });
    stage.measure(|| {
        let id = owner.create_invitation(invitation(sharing, stage.world.now())).unwrap().id;
        owner.end_relation(ById { id }).unwrap();
        owner.get_invitation(GetInvitation { secret: link.secret.clone() }).unwrap();
        owner.answer_invitation(acceptance(link, fullest.decisions(&keys))).unwrap();
    });
}

fn sharing(mut backstage: Backstage) {
    let id = first_relation(&mut backstage, OWNER, Role::Sharing);
    let stage = backstage.enter();
    let (owner, decisions) = (stage.owner(), stage.fullest.decisions(&stage.fullest.requested_keys()));
    stage.measure(|| {
        owner.list_relations(PageRequest::default()).unwrap();
        owner.update_relation(UpdateRelation { id, decisions }).unwrap();
        owner.end_relation(ById { id }).unwrap();
    });
}

/// The second edit changes the helper's own claim, which starts a review.
fn helping(mut backstage: Backstage) {
    let (fullest, spare) = (backstage.fullest, backstage.fullest.own_claims().last().unwrap());
    let id = first_relation(&mut backstage, GUEST, Role::Helping);
    backstage.as_person(OWNER, own_claims::delete, ById { id: spare.id });
    let stage = backstage.enter();
    let guest = stage.world.named(GUEST);
    stage.measure(|| {
        guest.open_relation(ById { id }).unwrap();
        for tag in ["first", "second"] {
            let value = Some(fullest.filling.own_value(tag));
            guest.edit_as_helper(EditAsHelper { id, key: spare.key.clone(), value }).unwrap();
        }
    });
}

fn first_relation(backstage: &mut Backstage, person: &str, role: Role) -> u32 {
    let mut cursor = None;
    loop {
        let page = backstage.as_person(person, relations::list, PageRequest { cursor });
        if let Some(relation) = page.relations.iter().find(|relation| relation.role == Some(role)) {
            return relation.id;
        }
        cursor = Some(page.next.unwrap());
    }
}
