//! Stable memory: sparse pages, and a log of overwritten bytes for rollback.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::image::{Image, ZEROS, spans};
use super::{MAX_STABLE_BYTES, PAGE_BYTES};
use crate::wire::Pages;

const PAGE: u64 = PAGE_BYTES as u64;
const MAX_PAGES: u64 = MAX_STABLE_BYTES / PAGE;

#[derive(Default)]
pub struct StableMemory {
    size: u64,
    committed_size: u64,
    pages: BTreeMap<u64, Box<[u8]>>,
    undo: Vec<Undo>,
    touched: BTreeSet<u64>,
    written: BTreeSet<u64>,
}

enum Undo {
    Created(u64),
    Overwritten(u64, Range<usize>, Vec<u8>),
}

impl StableMemory {
    pub fn size_in_pages(&self) -> u64 {
        self.size
    }

    pub fn size_in_bytes(&self) -> u64 {
        self.size * PAGE
    }

    /// The size before, or `None` if it would pass `limit` pages or 500 GiB.
    pub fn grow(&mut self, pages: u64, limit: u64) -> Option<u64> {
        let size = self.size.checked_add(pages)?;
        (size <= limit.min(MAX_PAGES)).then(|| std::mem::replace(&mut self.size, size))
    }

    /// `None` if the range is out of bounds.
    pub fn read(&mut self, offset: u64, length: u64) -> Option<Vec<u8>> {
        let spans = spans(offset, length, self.size_in_bytes())?;
        let mut bytes = Vec::with_capacity(length as usize);
        for (page, span) in spans {
            self.touched.insert(page);
            let content = self.pages.get(&page).map_or(&ZEROS[..], |page| page);
            bytes.extend_from_slice(&content[span]);
        }
        Some(bytes)
    }

    /// `None` if the range is out of bounds.
    pub fn write(&mut self, offset: u64, mut bytes: &[u8]) -> Option<()> {
        for (page, span) in spans(offset, bytes.len() as u64, self.size_in_bytes())? {
            self.touched.insert(page);
            self.written.insert(page);
            self.undo.push(match self.pages.get(&page) {
                Some(old) => Undo::Overwritten(page, span.clone(), old[span.clone()].to_vec()),
                None => Undo::Created(page),
            });
            let (part, rest) = bytes.split_at(span.len());
            let content = self.pages.entry(page).or_insert_with(|| ZEROS[..].into());
            content[span].copy_from_slice(part);
            bytes = rest;
        }
        Some(())
    }

    /// Counts the pages used since the last time.
    pub fn end_message(&mut self) -> Pages {
        Pages {
            touched: std::mem::take(&mut self.touched).len() as u64,
            written: std::mem::take(&mut self.written).len() as u64,
        }
    }

    pub fn commit(&mut self) {
        self.undo.clear();
        self.committed_size = self.size;
    }

    /// Undoes all since the last commit, growth included.
    pub fn roll_back(&mut self) {
        while let Some(undo) = self.undo.pop() {
            match undo {
                Undo::Created(page) => drop(self.pages.remove(&page)),
                Undo::Overwritten(page, span, old) => {
                    let content = self.pages.get_mut(&page).expect("undone in reverse");
                    content[span].copy_from_slice(&old);
                }
            }
        }
        self.size = self.committed_size;
    }

    pub fn dump(&self, path: &Path) -> io::Result<()> {
        let file = File::create(path)?;
        file.set_len(self.size_in_bytes())?;
        let mut pages = self.pages.iter();
        pages.try_for_each(|(page, content)| file.write_all_at(content, page * PAGE))
    }

    /// A last page that the file does not fill ends in zeros.
    pub fn load(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let size = file.metadata()?.len().div_ceil(PAGE);
        if size > MAX_PAGES {
            return Err(io::Error::other("stable memory holds at most 500 GiB"));
        }
        let mut padded = file.chain(io::repeat(0));
        let mut content = vec![0; PAGE_BYTES];
        let mut pages = BTreeMap::new();
        for page in 0..size {
            padded.read_exact(&mut content)?;
            if content != ZEROS {
                pages.insert(page, content[..].into());
            }
        }
        Ok(Self { size, committed_size: size, pages, ..Self::default() })
    }

    pub fn saved(&self) -> Image {
        Image { size: self.size_in_bytes(), pages: self.pages.clone() }
    }

    pub fn restored(image: &Image) -> Self {
        let size = image.size / PAGE;
        Self { size, committed_size: size, pages: image.pages.clone(), ..Self::default() }
    }
}
