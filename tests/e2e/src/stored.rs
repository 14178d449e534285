//! The hub's stable memory, seen from outside the canister.

use crate::World;
use attribute_hub::flows::hub::Hub;
use std::{cell::RefCell, rc::Rc};

pub fn stable_image(world: &World) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    world.replica.dump_stable_memory(world.hub, file.path());
    std::fs::read(file.path()).unwrap()
}

/// A copy of the canister's state, opened by the hub's own storage code.
pub fn native_hub(world: &World) -> Hub {
    Hub::open(Rc::new(RefCell::new(stable_image(world))), world.hub, world.now()).unwrap()
}

/// Changes the stored state with the hub's own code, and upgrades the hub over it.
pub fn edit_stored(world: &World, change: impl FnOnce(&mut Hub)) {
    let memory = Rc::new(RefCell::new(stable_image(world)));
    let mut hub = Hub::open(memory.clone(), world.hub, world.now()).unwrap();
    let changed = hub.transact(world.now(), |hub| {
        change(hub);
        Ok(())
    });
    changed.unwrap();
    load_image(world, &memory.borrow()).unwrap();
}

/// Upgrades the hub over this stable memory.
pub fn load_image(world: &World, image: &[u8]) -> Result<(), stand_in_client::CallError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), image).unwrap();
    world.replica.stop_canister(world.hub)?;
    world.replica.load_stable_memory(world.hub, file.path());
    world.replica.upgrade(world.hub, &crate::module("hub"), &[])?;
    world.replica.start_canister(world.hub)
}
