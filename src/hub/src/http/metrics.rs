//! `/metrics`, in Prometheus's text format. It holds counts and nothing of any person.

use crate::{Hub, limits::SECOND, text::snake_case};
use attribute_hub_types::api::Cause;
use std::{collections::BTreeMap, fmt::Write};

pub const PATH: &str = "/metrics";

/// They start at zero after an upgrade, as Prometheus expects of a restart.
#[derive(Default)]
pub struct Counters {
    sign_ins: BTreeMap<&'static str, u64>,
    refusals: BTreeMap<String, u64>,
}

/// What only the IC knows.
pub struct Resources {
    pub heap_bytes: u64,
    pub stable_bytes: u64,
    pub cycles: u128,
}

impl Counters {
    pub fn signed_in(&mut self, method: &'static str) {
        *self.sign_ins.entry(method).or_default() += 1;
    }

    pub fn refused(&mut self, cause: &Cause) {
        *self.refusals.entry(snake_case(cause)).or_default() += 1;
    }
}

pub fn render(hub: &Hub, counters: &Counters, resources: &Resources) -> String {
    let totals = hub.store.totals();
    let providers = || hub.registry.providers.iter();
    let key_ages =
        providers().filter_map(|one| Some((&*one.issuer, hub.now.saturating_sub(one.keys.fetched_at?) / SECOND)));
    let key_counts = providers().map(|one| (&*one.issuer, one.keys.ids().len() as u64));
    let sign_ins = counters.sign_ins.iter().map(|(method, count)| (*method, *count));
    let refusals = counters.refusals.iter().map(|(cause, count)| (&**cause, *count));

    let mut text = Text::default();
    text.gauge("anchors", "Anchors that exist.", (totals.anchors_created - totals.anchors_deleted).into());
    text.labelled("sign_ins_total", "Sign-ins since the last upgrade.", "method", sign_ins);
    text.labelled("refusals_total", "Refused updates since the last upgrade.", "cause", refusals);
    text.labelled("provider_keys", "Keys that can verify a token.", "issuer", key_counts);
    text.labelled("provider_keys_age_seconds", "Time since the keys were last fetched.", "issuer", key_ages);
    text.gauge("outbox_notices", "Notices that no backend has confirmed yet.", totals.notices.into());
    text.gauge("pending_signatures", "Preparations in the certified tree.", hub.signatures.count() as u128);
    text.gauge("heap_bytes", "Size of the Wasm memory.", resources.heap_bytes.into());
    text.gauge("stable_bytes", "Size of the stable memory.", resources.stable_bytes.into());
    text.gauge("cycles", "The canister's balance.", resources.cycles);
    text.0
}

#[derive(Default)]
struct Text(String);

impl Text {
    fn gauge(&mut self, name: &str, help: &str, value: u128) {
        self.introduce(name, help);
        writeln!(self.0, "hub_{name} {value}").ok();
    }

    fn labelled<'a>(&mut self, name: &str, help: &str, label: &str, samples: impl Iterator<Item = (&'a str, u64)>) {
        self.introduce(name, help);
        for (text, value) in samples {
            let text = text.replace('\\', r"\\").replace('"', r#"\""#).replace('\n', r"\n");
            writeln!(self.0, "hub_{name}{{{label}=\"{text}\"}} {value}").ok();
        }
    }

    fn introduce(&mut self, name: &str, help: &str) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        writeln!(self.0, "# HELP hub_{name} {help}\n# TYPE hub_{name} {kind}").ok();
    }
}
