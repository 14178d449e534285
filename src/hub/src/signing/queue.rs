//! Records in the order of their arrival, which can also be found by anchor.
//!
//! Each lives for minutes. Allocated one by one they would leave gaps all over the heap, and every
//! later call would pay for the pages of the gaps that it fills. Two rings touch only their ends.

use std::collections::VecDeque;

const CHAINS: usize = 8192;

/// A record is a small header of type `H`, and bytes.
pub struct Queue<H> {
    slots: VecDeque<Slot<H>>,
    bytes: VecDeque<u8>,
    /// The number of the first slot. Numbers start at 1, so that 0 ends a chain.
    first: u64,
    /// How many bytes have left the ring.
    bytes_gone: u64,
    /// For the anchors with one remainder, the number of their newest slot.
    chains: Vec<u64>,
}

struct Slot<H> {
    header: H,
    anchor: u64,
    /// The number of the slot before it in its chain.
    previous: u64,
    start: u64,
    length: usize,
}

impl<H> Default for Queue<H> {
    fn default() -> Self {
        Self { slots: VecDeque::new(), bytes: VecDeque::new(), first: 1, bytes_gone: 0, chains: vec![0; CHAINS] }
    }
}

impl<H> Queue<H> {
    pub fn push(&mut self, anchor: u64, header: H, bytes: &[u8]) {
        let number = self.first + self.slots.len() as u64;
        let previous = std::mem::replace(&mut self.chains[anchor as usize % CHAINS], number);
        let start = self.bytes_gone + self.bytes.len() as u64;
        self.slots.push_back(Slot { header, anchor, previous, start, length: bytes.len() });
        self.bytes.extend(bytes);
    }

    /// The oldest record's number and header.
    pub fn oldest(&self) -> Option<(u64, &H)> {
        Some((self.first, &self.slots.front()?.header))
    }

    pub fn drop_oldest(&mut self) {
        if let Some(slot) = self.slots.pop_front() {
            self.bytes.drain(..slot.length);
            self.first += 1;
            self.bytes_gone += slot.length as u64;
        }
    }

    /// An anchor's records by number, the newest first.
    pub fn of_anchor(&self, anchor: u64) -> impl Iterator<Item = (u64, &H)> {
        let numbered = |number: u64| Some((number, self.slots.get(number.checked_sub(self.first)? as usize)?));
        let chain = std::iter::successors(numbered(self.chains[anchor as usize % CHAINS]), move |(_, slot)| {
            numbered(slot.previous)
        });
        chain.filter(move |(_, slot)| slot.anchor == anchor).map(|(number, slot)| (number, &slot.header))
    }

    pub fn header_mut(&mut self, number: u64) -> &mut H {
        &mut self.slots[(number - self.first) as usize].header
    }

    pub fn bytes_of(&self, number: u64) -> Vec<u8> {
        let slot = &self.slots[(number - self.first) as usize];
        let start = (slot.start - self.bytes_gone) as usize;
        self.bytes.range(start..start + slot.length).copied().collect()
    }

    /// How many records and how many bytes it holds.
    pub fn size(&self) -> (usize, usize) {
        (self.slots.len(), self.bytes.len())
    }
}
