//! Takes an instance's heap and globals out, and makes an instance of them again.

use std::sync::Arc;

use candid::{CandidType, Deserialize};
use wasmparser::ValType;
use wasmtime::{Result, Val, ensure};

use super::heap::Heap;
use super::{Code, Image, Instance, PAGE_BYTES};

const PAGE: u64 = PAGE_BYTES as u64;

/// The value of a global that is mutable or exported.
#[derive(CandidType, Clone, Copy, Deserialize)]
pub enum Global {
    #[serde(rename = "i32")]
    I32(i32),
    #[serde(rename = "i64")]
    I64(i64),
    #[serde(rename = "f32")]
    F32(f32),
    #[serde(rename = "f64")]
    F64(f64),
    #[serde(rename = "v128")]
    V128(u128),
}

impl Global {
    fn of(value: &Val) -> Self {
        match *value {
            Val::I32(value) => Self::I32(value),
            Val::I64(value) => Self::I64(value),
            Val::F32(bits) => Self::F32(f32::from_bits(bits)),
            Val::F64(bits) => Self::F64(f64::from_bits(bits)),
            Val::V128(value) => Self::V128(value.as_u128()),
            _ => unreachable!("the layout lists no global that holds a reference"),
        }
    }

    fn value(&self) -> Val {
        match *self {
            Self::I32(value) => Val::I32(value),
            Self::I64(value) => Val::I64(value),
            Self::F32(value) => Val::F32(value.to_bits()),
            Self::F64(value) => Val::F64(value.to_bits()),
            Self::V128(value) => Val::V128(value.into()),
        }
    }

    fn ty(&self) -> ValType {
        match self {
            Self::I32(_) => ValType::I32,
            Self::I64(_) => ValType::I64,
            Self::F32(_) => ValType::F32,
            Self::F64(_) => ValType::F64,
            Self::V128(_) => ValType::V128,
        }
    }
}

impl Instance {
    pub fn saved_globals(&self) -> Vec<Global> {
        self.committed_globals.iter().map(Global::of).collect()
    }

    pub fn saved_heap(&self) -> Image {
        let mut image = Image::zeros(self.heap_bytes());
        for offset in (0..image.size).step_by(PAGE_BYTES) {
            let page = self.heap.read(offset, PAGE).expect("the heap is whole pages");
            image.write(offset, &page).expect("the image is of the heap's size");
        }
        // The next message must not find the pages open, or be charged for them.
        self.heap.end_message();
        image
    }

    /// Runs nothing of the module, not even its start function.
    pub fn restored(code: Arc<Code>, globals: &[Global], image: &Image) -> Result<Self> {
        let types = code.layout.globals.iter().map(|global| global.ty);
        ensure!(types.eq(globals.iter().map(Global::ty)), "its globals are not those of its module");
        let pages = code.layout.least_pages..=code.layout.most_pages;
        ensure!(pages.contains(&(image.size / PAGE)), "its heap is of a size that its module does not allow");

        let heap = Heap::new();
        heap.grow_to(image.size as usize);
        for (page, content) in &image.pages {
            heap.write(page * PAGE, content).expect("the heap is of the image's size");
        }
        heap.end_message();
        heap.commit();
        let globals: Vec<_> = globals.iter().map(Global::value).collect();
        Ok(Self { code, heap, committed_globals: globals.clone(), globals })
    }
}
