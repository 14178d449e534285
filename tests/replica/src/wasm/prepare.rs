//! Rewrites a module so that each message can run in a new instance over the same state.
//!
//! Mutable globals, the table and the start function are exported, and exported globals stay so.
//! Active data segments are taken out, to be written once at install. No function's code changes.

use std::collections::{BTreeMap, BTreeSet};

use wasm_encoder::{DataSection, ExportKind, ExportSection, RawSection, SectionId};
use wasmparser::{DataKind, ExternalKind, Operator, Parser, Payload, ValType};
use wasmtime::{Result, bail, ensure};

use super::MAX_GLOBALS;

pub const START: &str = "stand-in start";
pub const TABLE: &str = "stand-in table";

#[derive(Default)]
pub struct Layout {
    pub is_64_bit: bool,
    /// The bounds that the module sets for its heap. Both are 0 if it has none.
    pub least_pages: u64,
    pub most_pages: u64,
    /// The globals that are mutable or exported, in the module's order.
    pub globals: Vec<GlobalSlot>,
    pub data: Vec<(u64, Vec<u8>)>,
    pub metadata: BTreeMap<String, Metadata>,
    /// In all of its functions.
    pub instructions: u64,
}

pub struct GlobalSlot {
    /// The name under which the prepared module exports it.
    pub name: String,
    pub ty: ValType,
    pub is_mutable: bool,
}

pub struct Metadata {
    pub is_public: bool,
    pub content: Vec<u8>,
}

pub fn prepare(wasm: &[u8]) -> Result<(Vec<u8>, Layout)> {
    let mut layout = Layout::default();
    let mut exports = ExportSection::new();
    let mut data = DataSection::new();
    let mut kept = Vec::new();
    let mut global_types = Vec::new();
    let mut exported_globals = BTreeSet::new();

    for payload in Parser::new(0).parse_all(wasm) {
        let payload = payload?;
        match &payload {
            Payload::FunctionSection(functions) => {
                ensure!(functions.count() <= 50_000, "more than 50,000 functions");
            }
            Payload::TableSection(tables) if tables.count() > 0 => {
                exports.export(TABLE, ExportKind::Table, 0);
            }
            Payload::MemorySection(memories) => {
                for memory in memories.clone() {
                    let memory = memory?;
                    layout.is_64_bit = memory.memory64;
                    layout.least_pages = memory.initial;
                    layout.most_pages = memory.maximum.unwrap_or(u64::MAX);
                }
            }
            Payload::GlobalSection(globals) => {
                ensure!(globals.count() as usize <= MAX_GLOBALS, "more than 1,000 globals");
                for global in globals.clone() {
                    global_types.push(global?.ty);
                }
            }
            Payload::ExportSection(section) => {
                for export in section.clone() {
                    let export = export?;
                    if export.kind == ExternalKind::Func && export.name.starts_with("canister_") {
                        exports.export(export.name, ExportKind::Func, export.index);
                    } else if export.kind == ExternalKind::Global {
                        exported_globals.insert(export.index);
                    }
                }
                continue;
            }
            Payload::StartSection { func, .. } => {
                exports.export(START, ExportKind::Func, *func);
                continue;
            }
            Payload::DataSection(section) => {
                for segment in section.clone() {
                    let segment = segment?;
                    let DataKind::Active { offset_expr, .. } = segment.kind else {
                        data.passive(segment.data.iter().copied());
                        continue;
                    };
                    let offset = match offset_expr.get_operators_reader().read()? {
                        Operator::I32Const { value } => u64::from(value as u32),
                        Operator::I64Const { value } => value as u64,
                        _ => bail!("a data segment's offset is not a constant"),
                    };
                    layout.data.push((offset, segment.data.to_vec()));
                    // An empty segment keeps the indices of the others.
                    data.passive([]);
                }
                continue;
            }
            Payload::CodeSectionEntry(function) => {
                layout.instructions +=
                    function.get_operators_reader()?.into_iter().map_while(Result::ok).count() as u64;
            }
            Payload::CustomSection(section) => {
                layout.add_metadata(section.name(), section.data())?;
                continue;
            }
            _ => {}
        }
        if let Some((id, range)) = payload.as_section() {
            let Some(data) = wasm.get(range) else {
                bail!("the module is cut short");
            };
            kept.push(RawSection { id, data });
        }
    }

    for (index, global) in (0..).zip(global_types) {
        let is_number = !global.content_type.is_reference_type();
        ensure!(is_number || !global.mutable, "a mutable global holds a reference");
        if is_number && (global.mutable || exported_globals.contains(&index)) {
            let name = format!("stand-in global {index}");
            exports.export(&name, ExportKind::Global, index);
            layout.globals.push(GlobalSlot { name, ty: global.content_type, is_mutable: global.mutable });
        }
    }

    let precedes_exports = |section: &&RawSection| section.id < SectionId::Export as u8 || section.id == TAGS;
    let mut module = wasm_encoder::Module::new();
    for section in kept.iter().take_while(precedes_exports) {
        module.section(section);
    }
    module.section(&exports);
    for section in kept.iter().skip_while(precedes_exports) {
        module.section(section);
    }
    module.section(&data);
    Ok((module.finish(), layout))
}

const TAGS: u8 = SectionId::Tag as u8;

impl Layout {
    fn add_metadata(&mut self, section: &str, content: &[u8]) -> Result<()> {
        let (is_public, name) = match section.split_once(' ') {
            Some(("icp:public", name)) => (true, name),
            Some(("icp:private", name)) => (false, name),
            _ if section.starts_with("icp:") => bail!("custom section `{section}` is not allowed"),
            _ => return Ok(()),
        };
        let content = content.to_vec();
        let earlier = self.metadata.insert(name.to_owned(), Metadata { is_public, content });
        ensure!(earlier.is_none(), "metadata `{name}` appears twice");
        ensure!(self.metadata.len() <= 16, "more than 16 metadata sections");
        let sizes = self.metadata.iter().map(|(k, v)| k.len() + v.content.len());
        ensure!(sizes.sum::<usize>() <= 1 << 20, "over 1 MiB of metadata");
        Ok(())
    }
}
