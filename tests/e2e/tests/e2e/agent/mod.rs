pub mod deletion;
mod delivery;
mod following;
mod helpers;
mod history;
mod notices;
mod outbox;
mod personas;
mod portability;
mod sharing;

use hub_e2e::*;

/// An app whose backend is no canister, and polls.
pub struct Follower<'w> {
    pub backend: Caller<'w>,
    pub origin: String,
    pub user: Principal,
}

impl<'w> Follower<'w> {
    /// Connects the app with these decisions.
    pub fn of(person: &User<'w>, name: &str, decisions: Vec<Decision>, keep_updated: bool) -> Self {
        let (backend, origin) = (person.world.named(name), format!("https://{name}.example"));
        let keys: Vec<&str> = decisions.iter().map(|decision| &*decision.key).collect();
        let app = app(&origin, &keys).with_backend(backend.principal());
        let consent =
            Consent { keep_updated: Some(keep_updated), may_offer: Some(true), ..remembered(decisions.clone()) };
        Self { user: person.consent(&app, consent).user(), backend, origin }
    }

    /// Polls and confirms.
    pub fn hears(&self) -> Vec<NoticeEvent> {
        let notices = self.backend.list_notices(at(&self.origin)).unwrap().notices;
        assert!(
            notices.iter().all(|notice| notice.user == self.user)
                && notices.is_sorted_by(|a, b| a.sequence < b.sequence)
        );
        if let Some(last) = notices.last() {
            self.backend
                .confirm_notices(ConfirmNotices { origin: self.origin.clone(), sequence: last.sequence })
                .unwrap();
        }
        notices.into_iter().map(|notice| notice.event.unwrap()).collect()
    }
}

pub fn changed(key: &str, value: Value, level: Level) -> NoticeEvent {
    NoticeEvent::Changed { key: key.into(), value, level }
}

pub fn lapsed(key: &str) -> NoticeEvent {
    NoticeEvent::Lapsed { key: key.into() }
}

pub fn revoked(key: &str) -> NoticeEvent {
    NoticeEvent::Revoked { key: key.into() }
}

pub fn change_settings(person: &User, origin: &str, consent: Consent) {
    person.update_connection(UpdateConnection { origin: origin.into(), consent }).unwrap();
}

pub fn inviting(proposal: Proposal, until: Option<u64>) -> CreateInvitation {
    CreateInvitation { proposal, label: "My name for them".into(), from_name: "A sender".into(), until }
}

pub fn accepting(link: &InvitationLink, decisions: Vec<Decision>) -> AnswerInvitation {
    AnswerInvitation { secret: link.secret.clone(), accept: true, label: "My name for the sender".into(), decisions }
}

/// Gives the ids of the relation on the inviter's and on the guest's side.
pub fn relate(inviter: &User, guest: &User, invitation: CreateInvitation, decisions: Vec<Decision>) -> (ById, ById) {
    let link = inviter.create_invitation(invitation).unwrap();
    guest.answer_invitation(accepting(&link, decisions)).unwrap();
    (ById { id: link.id }, ById { id: guest.relations().pop().unwrap().id })
}
