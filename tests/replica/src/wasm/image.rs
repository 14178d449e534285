//! Bytes at rest, as a snapshot holds them. Pages that were never written take no room.

use std::collections::BTreeMap;
use std::ops::Range;

use super::PAGE_BYTES;

const PAGE: u64 = PAGE_BYTES as u64;
pub(super) static ZEROS: [u8; PAGE_BYTES] = [0; PAGE_BYTES];

pub struct Image {
    pub(super) size: u64,
    /// By index. Each is a whole page.
    pub(super) pages: BTreeMap<u64, Box<[u8]>>,
}

impl Image {
    pub fn zeros(size: u64) -> Self {
        Self { size, pages: BTreeMap::new() }
    }

    pub fn of(bytes: &[u8]) -> Self {
        let mut image = Self::zeros(bytes.len() as u64);
        image.write(0, bytes).expect("the image is of their size");
        image
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn to_vec(&self) -> Vec<u8> {
        self.read(0, self.size).expect("the whole is within bounds")
    }

    /// `None` if the range is out of bounds.
    pub fn read(&self, offset: u64, length: u64) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        for (page, span) in spans(offset, length, self.size)? {
            let content = self.pages.get(&page).map_or(&ZEROS[..], |page| page);
            bytes.extend_from_slice(&content[span]);
        }
        Some(bytes)
    }

    /// `None` if the range is out of bounds.
    pub fn write(&mut self, offset: u64, mut bytes: &[u8]) -> Option<()> {
        for (page, span) in spans(offset, bytes.len() as u64, self.size)? {
            let (part, rest) = bytes.split_at(span.len());
            if self.pages.contains_key(&page) || *part != ZEROS[..part.len()] {
                let content = self.pages.entry(page).or_insert_with(|| ZEROS[..].into());
                content[span].copy_from_slice(part);
            }
            bytes = rest;
        }
        Some(())
    }
}

/// Each page that the range meets, with its part of that page. `None` if it ends beyond `size`.
pub(super) fn spans(offset: u64, length: u64, size: u64) -> Option<impl Iterator<Item = (u64, Range<usize>)>> {
    let end = offset.checked_add(length)?;
    let span = move |page: u64| {
        let from = offset.saturating_sub(page * PAGE);
        let to = (end - page * PAGE).min(PAGE);
        (page, from as usize..to as usize)
    };
    let spans = (offset / PAGE..end.div_ceil(PAGE)).map(span);
    (end <= size).then(|| spans.filter(|(_, span)| !span.is_empty()))
}
