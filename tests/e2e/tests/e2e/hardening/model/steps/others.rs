//! Other people: a helper at one app, and a friend who sees what is shared with them.

use super::{prelude::*, visit::Visit};
use crate::agent::{accepting, inviting};
use attribute_hub::flows::{guest, invite, relations};
use rand::RngExt;

impl Run {
    pub(super) fn help(&mut self, helper: usize, site: Site) {
        let Some(at) = self.known.helps.iter().position(|help| help.helper == helper) else {
            return self.ask_for_help(helper, site);
        };
        let Help { owner, site, id, until, .. } = self.known.helps[at];
        self.tell(owner, format!("a helper looks at site {site}"));
        let reply = self.act(helper, guest::view, ById { id });
        if self.now >= until {
            ensure!(OnlyWithLeave, matches!(reply, Err(Cause::NotFound { .. })), "a former helper got {reply:?}");
            self.known.helps.remove(at);
            return self.saw(Event::HelperRefused);
        }
        let shown = by_key(reply.unwrap());
        self.check_is_all_that_stands(owner, site, &shown);
        self.saw(Event::HelperLooked);

        let key = self.one_of(KEYS);
        let key = self.pick(&Vec::from_iter(shown.keys().copied())).filter(|_| self.chance(0.7)).unwrap_or(key);
        if shown.contains_key(&key) && self.chance(0.2) {
            self.tell(owner, format!("the helper revokes {key:?}"));
            self.act(helper, guest::edit, EditAsHelper { id, key: key.to_string(), value: None }).unwrap();
            self.note_revocation(owner, site, key);
            self.saw(Event::HelperRevoked);
        } else if self.is_signed_in(owner) && self.has_room_to_type(owner) {
            self.edit_as_helper(self.known.helps[at], key, shown.contains_key(&key));
        }
    }

    /// The new value goes to that app alone, and takes nothing from the owner.
    fn edit_as_helper(&mut self, Help { owner, helper, site, id, .. }: Help, key: Key, is_shared: bool) {
        let value = self.new_value(key.claim_name());
        let arg = EditAsHelper { id, key: key.to_string(), value: Some(Value::text(&value)) };
        let reply = self.act(helper, guest::edit, arg);
        ensure!(OnlyWithLeave, reply.is_ok() == (is_shared && key.can_be_typed()), "editing {key:?} gave {reply:?}");
        if reply.is_err() {
            return;
        }
        self.tell(owner, format!("the helper sets {key:?} to {value}"));
        let claim = self.note_new_claim(owner, Fact::new(Source::Typed, key.name, &value));
        let app = &mut self.person(owner).answers.at[site];
        for yes in app.yeses.iter_mut().filter(|yes| yes.key == key && !yes.is_for_once) {
            (yes.claim, yes.value, yes.within) = (claim, value.clone(), None);
            yes.has_reached_backend &= yes.follows;
        }
        self.compare_claims(owner);
        self.saw(Event::HelperEdited);
    }

    fn ask_for_help(&mut self, helper: usize, site: Site) {
        let Some(owner) = self.someone_else(helper) else { return };
        if self.person(owner).answers.at[site].is_connected {
            let (until, proposal) = (self.now + 2 * HOUR, Proposal::Help { origin: self.spell(site), may_edit: true });
            let (_, id) = self.relate(owner, helper, inviting(proposal, Some(until)));
            self.known.helps.push(Help { owner, helper, site, id, until });
        }
    }

    pub(super) fn share_with_friend(&mut self, who: usize) {
        let Some(Friendship { friend, own_id, friends_id }) = self.person(who).friendship else {
            return self.befriend(who);
        };
        if self.chance(0.4) {
            let shared: Vec<Key> = self.person(who).answers.at[FRIEND].yeses.iter().map(|yes| yes.key).collect();
            let Some(key) = self.pick(&shared) else { return self.end_friendship(who, own_id) };
            let form = self.form_for_friend(who, &[key]);
            let arg = UpdateRelation { id: own_id, decisions: form.consent.decisions.clone() };
            self.act(who, relations::update, arg).unwrap();
            self.note_form(who, FRIEND, &form);
        }
        if self.is_signed_in(friend) {
            self.tell(who, "the friend looks".into());
            let shown = by_key(self.act(friend, guest::view, ById { id: friends_id }).unwrap());
            self.check_is_all_that_stands(who, FRIEND, &shown);
            self.saw(Event::FriendLooked);
        }
        if self.chance(0.1) {
            self.end_friendship(who, own_id);
        }
    }

    fn befriend(&mut self, who: usize) {
        let Some(friend) = self.someone_else(who) else { return };
        let (moment, person) = (self.moment(), &self.known.people[who]);
        let held: Vec<Key> = KEYS.into_iter().filter(|key| person.has_something_for((*key).into(), moment)).collect();
        let keys: Vec<Key> = held.into_iter().filter(|_| self.chance(0.6)).collect();
        let form = self.form_for_friend(who, &keys);
        let decisions = form.consent.decisions.clone();
        if decisions.iter().any(|decision| !matches!(decision.choice, Choice::Refuse)) {
            let (own_id, friends_id) = self.relate(who, friend, inviting(Proposal::Share { decisions }, None));
            self.person(who).friendship = Some(Friendship { friend, own_id, friends_id });
            self.person(who).answers.at[FRIEND] = App { keep_updated: true, ..App::default() };
            self.note_form(who, FRIEND, &form);
        }
    }

    /// The values to choose from are those that any app's screen would show.
    fn form_for_friend(&mut self, who: usize, keys: &[Key]) -> super::screen::Form {
        let visit = Visit { wanted: keys.iter().map(|key| Wanted::from(*key)).collect(), ..Visit::default() };
        let questions = self.questions(who, &visit);
        self.fill_in(who, FRIEND, &visit.wanted, &questions, true)
    }

    fn end_friendship(&mut self, who: usize, id: u32) {
        self.tell(who, "stops sharing with the friend".into());
        self.act(who, relations::end, ById { id }).unwrap();
        let Friendship { friend, friends_id, .. } = self.person(who).friendship.take().unwrap();
        self.person(who).answers.at[FRIEND] = App::default();
        if self.is_signed_in(friend) {
            let reply = self.act(friend, guest::view, ById { id: friends_id });
            ensure!(OnlyWithLeave, matches!(reply, Err(Cause::NotFound { .. })), "a former friend got {reply:?}");
        }
    }

    pub(super) fn end_relations_of(&mut self, who: usize) {
        self.known.helps.retain(|help| help.helper != who);
        self.known.helps.iter_mut().filter(|help| help.owner == who).for_each(|help| help.until = 0);
        for person in &mut self.known.people {
            if person.friendship.take_if(|friendship| friendship.friend == who).is_some() {
                person.answers.at[FRIEND] = App::default();
            }
        }
    }

    /// Gives the ids of the relation on the owner's and on the guest's side.
    fn relate(&mut self, owner: usize, guest: usize, invitation: CreateInvitation) -> (u32, u32) {
        let before = self.relation_ids(guest);
        let link = self.act(owner, invite::create, invitation).unwrap();
        self.check_is_new("an invitation's secret", &link.secret);
        self.act(guest, invite::answer, accepting(&link, Vec::new())).unwrap();
        (link.id, *self.relation_ids(guest).difference(&before).next().unwrap())
    }

    fn relation_ids(&mut self, who: usize) -> BTreeSet<u32> {
        let page = self.look(who, |hub, login| relations::list(hub, login, PageRequest::default()));
        page.relations.iter().map(|relation| relation.id).collect()
    }

    fn someone_else(&mut self, who: usize) -> Option<usize> {
        Some((who + self.rng.random_range(1..PEOPLE)) % PEOPLE).filter(|other| self.is_signed_in(*other))
    }
}

fn by_key(values: Vec<SharedValue>) -> BTreeMap<Key, String> {
    values.iter().map(|shared| (Key::parse(&shared.key), plain(&shared.value))).collect()
}
