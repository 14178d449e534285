//! Records in the order of their arrival, which can also be found by anchor.
//!
//! Each lives for minutes. Allocated one by one they would leave gaps all over the heap, and every
//! later call would pay for the pages of the gaps that it fills. Two rings touch only their ends. The
//! ring of bytes is made of chunks, because growing it in one piece would copy it all in one message.

use crate::store::ids::AnchorNumber;
use std::{collections::VecDeque, ops::Range};

const CHAINS: usize = 8192;
const CHUNK_BYTES: usize = 64 * 1024;

/// A record is a small header of type `H`, and bytes.
pub struct Queue<H> {
    slots: VecDeque<Slot<H>>,
    /// The place of the first slot.
    first: Place,
    /// All but the last are full.
    chunks: VecDeque<Vec<u8>>,
    /// Where the first chunk starts and the last ends, among all the bytes that were ever pushed.
    chunks_span: Range<u64>,
    /// For the anchors with one remainder, the place of their newest slot.
    chains: Vec<Place>,
}

/// Records are numbered from 1 as they arrive, so that 0 ends a chain.
#[derive(Clone, Copy)]
pub struct Place(u64);

struct Slot<H> {
    header: H,
    anchor: AnchorNumber,
    /// The slot before it in its chain.
    previous: Place,
    bytes: Range<u64>,
}

impl<H> Default for Queue<H> {
    fn default() -> Self {
        Self {
            slots: VecDeque::new(),
            first: Place(1),
            chunks: VecDeque::new(),
            chunks_span: 0..0,
            chains: vec![Place(0); CHAINS],
        }
    }
}

impl<H> Queue<H> {
    pub fn push(&mut self, anchor: AnchorNumber, header: H, bytes: &[u8]) -> Place {
        let place = Place(self.first.0 + self.slots.len() as u64);
        let previous = std::mem::replace(&mut self.chains[chain_of(anchor)], place);
        let start = self.chunks_span.end;
        self.append(bytes);
        self.slots.push_back(Slot { header, anchor, previous, bytes: start..self.chunks_span.end });
        place
    }

    pub fn oldest(&self) -> Option<(Place, &H)> {
        Some((self.first, &self.slots.front()?.header))
    }

    pub fn drop_oldest(&mut self) {
        let Some(slot) = self.slots.pop_front() else { return };
        self.first.0 += 1;
        while self.chunks_span.start + CHUNK_BYTES as u64 <= slot.bytes.end {
            self.chunks.pop_front();
            self.chunks_span.start += CHUNK_BYTES as u64;
        }
    }

    /// An anchor's records, the newest first.
    pub fn of_anchor(&self, anchor: AnchorNumber) -> impl Iterator<Item = (Place, &H)> {
        let newest = self.slot_at(self.chains[chain_of(anchor)]);
        let chain = std::iter::successors(newest, |(_, slot)| self.slot_at(slot.previous));
        chain.filter(move |(_, slot)| slot.anchor == anchor).map(|(place, slot)| (place, &slot.header))
    }

    pub fn header(&self, place: Place) -> &H {
        &self.slots[(place.0 - self.first.0) as usize].header
    }

    pub fn header_mut(&mut self, place: Place) -> &mut H {
        &mut self.slots[(place.0 - self.first.0) as usize].header
    }

    /// A part of a record's bytes. It ends with the record at the latest.
    pub fn read(&self, place: Place, part: Range<usize>) -> Vec<u8> {
        let record = &self.slots[(place.0 - self.first.0) as usize].bytes;
        let offset = (record.start - self.chunks_span.start) as usize;
        let end = offset + part.end.min((record.end - record.start) as usize);
        let mut at = offset + part.start;
        let mut bytes = Vec::with_capacity(end - at);
        while at < end {
            let rest_of_chunk = &self.chunks[at / CHUNK_BYTES][at % CHUNK_BYTES..];
            let piece = &rest_of_chunk[..rest_of_chunk.len().min(end - at)];
            bytes.extend_from_slice(piece);
            at += piece.len();
        }
        bytes
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// How many bytes its records would take if the oldest `count` were dropped.
    pub fn bytes_without_oldest(&self, count: usize) -> usize {
        self.slots.get(count).map_or(0, |slot| (self.chunks_span.end - slot.bytes.start) as usize)
    }

    fn append(&mut self, mut bytes: &[u8]) {
        self.chunks_span.end += bytes.len() as u64;
        while !bytes.is_empty() {
            if self.chunks.back().is_none_or(|last| last.len() == CHUNK_BYTES) {
                self.chunks.push_back(Vec::with_capacity(CHUNK_BYTES));
            }
            let last = self.chunks.back_mut().expect("there is a chunk with room");
            let (now, later) = bytes.split_at(bytes.len().min(CHUNK_BYTES - last.len()));
            last.extend_from_slice(now);
            bytes = later;
        }
    }

    fn slot_at(&self, place: Place) -> Option<(Place, &Slot<H>)> {
        Some((place, self.slots.get(place.0.checked_sub(self.first.0)? as usize)?))
    }
}

fn chain_of(anchor: AnchorNumber) -> usize {
    (anchor.0 % CHAINS as u64) as usize
}
