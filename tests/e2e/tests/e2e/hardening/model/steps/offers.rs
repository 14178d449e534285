//! What backends offer, the person's inbox, and corrections. (13)

use super::{claims::is_claim_of, prelude::*};
use attribute_hub::flows::{inbox, offer as offers};

impl Run {
    pub(super) fn offer(&mut self, who: usize) {
        let (site, name) = self.one_of([(SHOP, NAME), (SHOP, EMAIL), (SHOP, BIRTHDATE), (ON_CHAIN, NAME)]);
        let App { user: Some(user), may_offer, .. } = self.person(who).answers.at[site] else { return };
        let earlier = self.person(who).stated_by(Source::Backend(site), name);
        if let Some(id) = earlier.filter(|_| self.chance(0.15)) {
            self.tell(who, format!("claim {id} is withdrawn"));
            self.call(backend(site), offers::withdraw, WithdrawClaim { user, name: name.into() }).unwrap();
            self.person(who).facts.remove(&id);
            return self.saw(Event::OfferWithdrawn);
        }
        let repeated = earlier.filter(|_| self.chance(0.3)).map(|id| self.person(who).facts[&id].clone());
        let value = repeated.as_ref().map_or_else(|| self.new_value(name), |fact| fact.value.clone());
        let expires_at = self.chance(0.15).then_some(self.now + 10 * MINUTE);
        let arg = Offer { expires_at, ..offer(&self.spell(site), user, name, Value::text(&value)) };

        let by_another = self.call(backend(partner(site)), offers::offer, arg.clone());
        ensure!(OnlyWithLeave, matches!(by_another, Err(Cause::NotAllowed)), "another backend got {by_another:?}");
        match self.call(backend(site), offers::offer, arg) {
            Err(Cause::RateLimited { .. }) => return,
            Err(Cause::NotAllowed) if !may_offer => return,
            reply => ensure!(OnlyWithLeave, reply.is_ok() && may_offer, "{reply:?}, with leave: {may_offer}"),
        }
        self.person(who).answers.at[site].own_words.insert(value.clone());
        let fact = Fact {
            is_active: repeated.is_some_and(|fact| fact.is_active),
            until: expires_at.unwrap_or(u64::MAX),
            checked_at: Some(self.now),
            ..Fact::new(Source::Backend(site), name, &value)
        };
        self.tell(who, format!("is offered {fact:?}, after claim {earlier:?}"));
        match earlier {
            Some(id) => _ = self.person(who).facts.insert(id, fact),
            None => _ = self.note_new_claim(who, fact),
        }
        self.saw(Event::Offer);
    }

    pub(super) fn answer_offer(&mut self, who: usize) {
        let now = self.now;
        let offered = self.ids_of(who, |fact| matches!(fact.source, Source::Backend(_)) && now + SECOND < fact.until);
        let Some(id) = self.pick(&offered) else { return };
        if self.chance(0.04) {
            return self.delete_claim(who, id);
        }
        let (shown, active) = (self.claim(who, id), self.chance(0.9));
        self.tell(who, format!("makes claim {id} active: {active}; it replaces {:?}", shown.replaces_claim_id));
        self.act(who, inbox::set_active, SetClaimActive { id, value: shown.value, active }).unwrap();
        self.person(who).facts.get_mut(&id).unwrap().is_active = active;
        if let Some(old) = shown.replaces_claim_id.filter(|old| active && self.person(who).facts.contains_key(old)) {
            self.note_correction(who, old, id);
        }
        self.saw(Event::OfferAnswered);
    }

    /// The inbox has said that the followers of `old` get the value of `new`.
    fn note_correction(&mut self, who: usize, old: u32, new: u32) {
        let way_back = self.claim(who, new).replaced_claim_id;
        ensure!(CorrectionsCanBeUndone, way_back == Some(old), "claim {new} leads back to {way_back:?}, not {old}");
        let mut heirs = vec![new];
        let Fact { name, value, .. } = self.person(who).facts[&new].clone();
        let corrects_own_word = self.person(who).facts[&old].source == Source::Typed;
        // Where the issuer cannot answer a key, the person's own word goes on with the new value.
        let copy = Fact { copy_of: Some(new), ..Fact::new(Source::Typed, name, &value) };
        if let Some(claim) = self.claims(who).iter().find(|claim| corrects_own_word && is_claim_of(claim, &copy)) {
            self.tell(who, format!("claim {} has the corrected value", claim.id));
            self.person(who).facts.entry(claim.id).or_insert(copy);
            heirs.push(claim.id);
            self.saw(Event::CorrectionAdopted);
        }
        let left_behind = self.move_followers(who, old, &heirs);
        ensure!(CorrectionsCanBeUndone, !corrects_own_word || left_behind.is_empty(), "{left_behind:?} do not follow");
    }

    pub(super) fn undo_correction(&mut self, who: usize) {
        let way_back = |claim: &Claim| Some((claim.id, claim.replaced_claim_id?));
        let corrections: Vec<(u32, u32)> = self.claims(who).iter().filter_map(way_back).collect();
        let Some((id, old)) = self.pick(&corrections) else { return };
        self.tell(who, format!("goes back from claim {id} to {old}"));
        let reply = self.act(who, inbox::undo_correction, ById { id });
        let is_there = self.person(who).facts.contains_key(&old);
        ensure!(CorrectionsCanBeUndone, reply.is_ok() == is_there, "{reply:?}; the old value is there: {is_there}");
        if !is_there {
            return;
        }
        self.move_followers(who, id, &[old]);
        let left = self.claims(who);
        for copy in self.ids_of(who, |fact| fact.copy_of == Some(id)) {
            if left.iter().all(|claim| claim.id != copy) {
                self.move_followers(who, copy, &[old]);
                self.person(who).facts.remove(&copy);
            }
        }
        self.person(who).facts.get_mut(&id).unwrap().is_active = false;
        self.saw(Event::CorrectionUndone);
    }

    /// Each follower moves to the first heir that can answer its key. Gives the keys that none can.
    fn move_followers(&mut self, who: usize, from: u32, heirs: &[u32]) -> Vec<Key> {
        let (moment, mut left_behind, mut moved) = (self.moment(), Vec::new(), 0);
        let Person { answers, facts, .. } = self.person(who);
        for app in &mut answers.at {
            let mut perhaps = Vec::new();
            for yes in app.yeses.iter_mut().filter(|yes| yes.follows && yes.claim == from) {
                let answer = |heir: &u32| Some((*heir, moment.value(&facts[heir], yes.key)?.to_owned()));
                let is_standing = yes.is_sure && yes.is_intact(facts, moment);
                match heirs.iter().find_map(answer) {
                    Some(heir) if is_standing => {
                        (yes.claim, yes.value) = heir;
                        moved += 1;
                    }
                    None if is_standing => left_behind.push(yes.key),
                    // Whether a follower that is paused moves is open.
                    _ => {
                        yes.is_sure = false;
                        perhaps.extend(heirs.iter().map(|heir| Yes { claim: *heir, ..yes.clone() }));
                    }
                }
            }
            perhaps.into_iter().for_each(|yes| app.allow(yes));
        }
        (0..moved).for_each(|_| self.saw(Event::CorrectionFollowed));
        left_behind
    }

    fn claim(&mut self, who: usize, id: u32) -> Claim {
        self.claims(who).into_iter().find(|claim| claim.id == id).unwrap()
    }
}
