//! From a canister's state to a snapshot, and back. Neither way runs any of the canister's code.

use candid::{CandidType, Deserialize, Principal, Reserved};

use super::{LowMemoryHook, Snapshot, SnapshotId, Source, Timer, invalid, is_low_on_memory, not_found};
use crate::reject::{Cause, Reject, Response};
use crate::subnet::management::{reply, reply_unit};
use crate::subnet::{Canister, Subnet};
use crate::wasm::{Image, Instance, StableMemory};

#[derive(CandidType, Deserialize)]
pub(super) struct Take {
    replace_snapshot: Option<SnapshotId>,
    uninstall_code: Option<bool>,
}

impl Subnet {
    pub(super) fn take_snapshot(&mut self, id: Principal, take: Take) -> Response {
        let snapshot = Snapshot::of(&self.canisters[&id], self.clock.now())?;
        let uninstalls = take.uninstall_code == Some(true);
        let freed = if uninstalls { snapshot.state_bytes() } else { 0 };
        let snapshot_id = self.keep_snapshot(id, snapshot, take.replace_snapshot, freed)?;
        if uninstalls {
            self.uninstall(id);
        }
        reply(self.existing(id).snapshot(&snapshot_id)?.summary(&snapshot_id))
    }

    /// The snapshot may be another canister's, if the caller controls that one too.
    pub(super) fn load_snapshot(&mut self, id: Principal, caller: Principal, snapshot_id: &SnapshotId) -> Response {
        let owner = self.canisters.values().find(|canister| canister.snapshots.contains_key(snapshot_id));
        let owner = owner.ok_or_else(|| not_found(snapshot_id))?;
        owner.check_controller(caller)?;
        let snapshot = owner.snapshot(snapshot_id)?;
        snapshot.check_suits(&self.canisters[&id])?;

        let code = self.compiler.load(&snapshot.module.to_vec()).map_err(|error| Reject::invalid_module(&error))?;
        let instance = Instance::restored(code, &snapshot.globals, &snapshot.heap)
            .map_err(|error| invalid(&format!("The snapshot is inconsistent: {error}")))?;
        let stable = StableMemory::restored(&snapshot.stable);
        let (chunks, certified_data) = (snapshot.chunks.clone(), snapshot.certified_data.clone());
        // A snapshot that was taken shows the timer of its day, but only an uploaded one sets it.
        let timer = snapshot.timer.filter(|_| snapshot.is_uploaded());

        let canister = self.existing(id);
        canister.instance = Some(instance);
        canister.stable = stable;
        canister.chunks = chunks;
        canister.certified_data = certified_data;
        canister.timer = match timer {
            None => canister.timer,
            Some(Timer::Inactive) => 0,
            // Here 0 stands for no timer, and 1 is just as long past.
            Some(Timer::Active(time)) => time.max(1),
        };
        canister.version += 1;
        reply_unit()
    }
}

impl Snapshot {
    fn of(canister: &Canister, now: u64) -> Result<Self, Reject> {
        let Some(instance) = &canister.instance else {
            return Err(Cause::NoModule.with(format!("Canister {} contains no Wasm module", canister.id)));
        };
        let is_low = is_low_on_memory(&canister.settings, instance.heap_bytes());
        Ok(Self {
            source: Source::Taken(Reserved),
            taken_at: now,
            canister_version: canister.version,
            module: Image::of(&instance.code.sent),
            globals: instance.saved_globals(),
            heap: instance.saved_heap(),
            stable: canister.stable.saved(),
            chunks: canister.chunks.clone(),
            certified_data: canister.certified_data.clone(),
            timer: Some(if canister.timer == 0 { Timer::Inactive } else { Timer::Active(canister.timer) }),
            // The stand-in never runs the hook.
            low_memory_hook: Some(if is_low { LowMemoryHook::Ready } else { LowMemoryHook::NotDue }),
        })
    }

    fn check_suits(&self, canister: &Canister) -> Result<(), Reject> {
        let is_low = is_low_on_memory(&canister.settings, self.heap.size());
        let claims_low = self.low_memory_hook.map(|hook| hook != LowMemoryHook::NotDue);
        if self.is_uploaded() && claims_low.is_some_and(|claims_low| claims_low != is_low) {
            return Err(invalid("The snapshot is inconsistent: its low-memory hook does not match the settings"));
        }
        canister.check_affords_memory(self.state_bytes() + canister.snapshot_bytes())
    }
}
