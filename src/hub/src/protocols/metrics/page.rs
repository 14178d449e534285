//! Writing the page.

use super::counters::Counters;
use crate::{
    flows::{health, hub::Hub},
    store::limits::SECOND,
};
use attribute_hub_types::api::DailyCaps;
use std::fmt::Write;

pub const PATH: &str = "/metrics";
pub const CONTENT_TYPE: &str = "text/plain; version=0.0.4; charset=utf-8";

/// What only the IC knows.
pub struct Resources {
    pub heap_bytes: u64,
    pub stable_bytes: u64,
    pub cycles: u128,
}

pub fn render(hub: &Hub, counters: &Counters, resources: &Resources) -> String {
    let health = health::check(hub);
    let providers = health.providers.iter();
    let key_counts = providers.clone().map(|provider| (&*provider.issuer, provider.signing_keys));
    let key_ages = providers.filter_map(|provider| Some((&*provider.issuer, provider.since_last_fetch? / SECOND)));
    let sign_ins = counters.sign_ins.iter().map(|(method, count)| (*method, *count));
    let refusals = counters.refusals.iter().map(|(cause, count)| (&**cause, *count));

    let mut text = Text::default();
    text.gauge("anchors", "Anchors that exist.", health.anchors.into());
    text.labelled("sign_ins_total", "Sign-ins since the last upgrade.", "method", sign_ins);
    text.labelled("refusals_total", "Refused updates since the last upgrade.", "cause", refusals);
    text.labelled("provider_keys", "Keys that can verify a token.", "issuer", key_counts);
    text.labelled("provider_keys_age_seconds", "Time since the keys were last fetched.", "issuer", key_ages);
    text.gauge("outbox_notices", "Notices that no backend has confirmed yet.", health.waiting_notices.into());
    text.gauge("pending_signatures", "Preparations in the certified tree.", health.pending_signatures.into());
    text.gauge("jobs_attempted", "Jobs that are running, or will be tried again.", health.attempted_jobs.into());
    text.gauge("jobs_parked", "Jobs that kept failing, and wait for restart_jobs.", health.parked_jobs.into());
    text.gauge("jobs_delay_seconds", "How long the first job has been due.", (health.job_delay / SECOND).into());
    text.labelled("daily_cap", "The most that callers can use in a day.", "of", by_cap(health.caps));
    text.labelled("daily_used", "What they have used since midnight UTC.", "of", by_cap(health.used_today));
    text.gauge("heap_bytes", "Size of the Wasm memory.", resources.heap_bytes.into());
    text.gauge("stable_bytes", "Size of the stable memory.", resources.stable_bytes.into());
    text.gauge("cycles", "The canister's balance.", resources.cycles);
    text.0
}

fn by_cap(amounts: DailyCaps) -> impl Iterator<Item = (&'static str, u64)> {
    let DailyCaps { mails, key_refreshes, provider_calls, stored_bytes, work_cycles, refusal_cycles } = amounts;
    [
        ("mails", mails),
        ("key_refreshes", key_refreshes),
        ("provider_calls", provider_calls),
        ("stored_bytes", stored_bytes),
        ("work_cycles", work_cycles),
        ("refusal_cycles", refusal_cycles),
    ]
    .into_iter()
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
