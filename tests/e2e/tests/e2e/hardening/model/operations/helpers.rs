//! Inviting a helper, and what the helper does.

use super::*;

impl Run {
    pub(super) fn help(&mut self, who: usize, app: usize) {
        let (now, owner) = (self.now, (who + self.rng.random_range(1..PEOPLE)) % PEOPLE);
        let Some(at) = self.helps.iter().position(|help| help.helper == who) else {
            if self.people[owner].login.is_some_and(|(_, since)| now < since + 30 * MINUTE)
                && self.people[owner].apps.contains_key(&app)
            {
                let arg = inviting(Proposal::Help { origin: origin(app), may_edit: true }, Some(now + 2 * HOUR));
                let link = self.act(owner, invite::create, arg).unwrap();
                self.act(who, invite::answer, accepting(&link, Vec::new())).unwrap();
                let listed = self.act(who, relations::list, PageRequest::default()).unwrap().relations;
                let id = listed.iter().find(|one| one.role == Some(Role::Helping)).unwrap().id;
                self.helps.push(Help { owner, helper: who, app, id, until: now + 2 * HOUR });
            }
            return;
        };
        let Help { owner, app, id, until, .. } = self.helps[at];
        let shown = self.act(who, guest::view, ById { id });
        if now >= until {
            refused!(shown, Cause::NotFound { .. });
            self.helps.remove(at);
            return self.saw("helpers refused after the end");
        }
        let standing = |key: &String| Some((key.clone(), self.people[owner].standing(app, key, now)?));
        let shown: BTreeMap<String, Value> = shown.unwrap().into_iter().map(|one| (one.key, one.value)).collect();
        assert_eq!(shown, self.people[owner].apps[&app].grants.keys().filter_map(standing).collect());

        let Some(key) = self
            .granted_key(owner, app)
            .filter(|_| self.people[owner].login.is_some_and(|(_, since)| now < since + 30 * MINUTE))
        else {
            return;
        };
        let value = Value::text(self.unique());
        match self.act(who, guest::edit, EditAsHelper { id, key: key.clone(), value: Some(value.clone()) }) {
            Err(Cause::NotAllowed) => assert!(!shown.contains_key(&key)),
            Err(Cause::NotEditable) => assert!(key.contains(':') || key == "email" || key == "website"),
            Err(Cause::LimitExceeded { .. }) => {}
            reply => {
                assert!(reply.is_ok() && shown.contains_key(&key));
                let new = self.note(owner, "self", &key, &value, true, u64::MAX);
                if let Some(Answer::Allowed { claim, value: pinned, implicit, .. }) =
                    self.people[owner].apps.get_mut(&app).unwrap().grants.get_mut(&key)
                {
                    (*claim, *pinned, *implicit) = (new, value, false);
                }
                self.saw("helpers' edits");
            }
        }
    }
}
