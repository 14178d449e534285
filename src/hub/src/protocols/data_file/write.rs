//! Writing the export, in chunks that each fit into one reply.
//!
//! The first chunk is the head of the file. Each later one is a page of one of its lists.

use super::json;
use crate::{
    Result,
    flows::{connections, export, hub::Hub, methods, relations},
};
use attribute_hub_types::api::{Cause, ExportChunk, PageRequest};
use candid::Principal;
use serde_json::Value as Json;

const LISTS: [&str; 5] = ["claims", "connections", "removed_connections", "relations", "history"];
const POSITION_BITS: u32 = 56;

/// On the wire, the top byte is the number of the list, from 1, and the rest is the position in it.
#[derive(Clone, Copy)]
struct Cursor {
    list: usize,
    position: u64,
}

pub fn chunk(hub: &mut Hub, caller: Principal, request: PageRequest) -> Result<ExportChunk> {
    let Some(number) = request.cursor else {
        let head = pretty(&json::head(export::overview(hub, caller)?));
        let left_open = head.trim_end_matches('}').trim_end();
        return Ok(ExportChunk { chunk: left_open.to_owned(), next: Some(Cursor { list: 0, position: 0 }.number()) });
    };
    let Some(cursor) = Cursor::parse(number) else {
        // A stranger is told that they are not signed in, whatever they send.
        methods::get_me(hub, caller)?;
        return Err(Cause::invalid("cursor", "no chunk gave it"));
    };
    let (items, next_position) = page(hub, caller, cursor)?;
    Ok(list_chunk(cursor, &items, next_position))
}

fn list_chunk(Cursor { list, position }: Cursor, items: &[Json], next_position: Option<u64>) -> ExportChunk {
    let starts_list = position == 0;
    let mut chunk = if starts_list { format!(",\n  \"{}\": [", LISTS[list]) } else { String::new() };
    for (at, item) in items.iter().enumerate() {
        let comma = if starts_list && at == 0 { "" } else { "," };
        chunk += &format!("{comma}\n    {}", pretty(item).replace('\n', "\n    "));
    }
    let next = match next_position {
        Some(position) => Some(Cursor { list, position }),
        None if list + 1 < LISTS.len() => {
            chunk += "\n  ]";
            Some(Cursor { list: list + 1, position: 0 })
        }
        None => {
            chunk += "\n  ]\n}\n";
            None
        }
    };
    ExportChunk { chunk, next: next.map(Cursor::number) }
}

/// A page can come out empty, where relations have ended. Reading on keeps the commas right.
fn page(hub: &mut Hub, caller: Principal, mut cursor: Cursor) -> Result<(Vec<Json>, Option<u64>)> {
    loop {
        match read_page(hub, caller, cursor)? {
            (items, Some(position)) if items.is_empty() => cursor.position = position,
            page => return Ok(page),
        }
    }
}

fn read_page(hub: &mut Hub, caller: Principal, Cursor { list, position }: Cursor) -> Result<(Vec<Json>, Option<u64>)> {
    let request = PageRequest { cursor: Some(position) };
    Ok(match LISTS[list] {
        "claims" => {
            let (claims, next) = export::claims(hub, caller, position)?;
            (claims.into_iter().map(json::claim).collect(), next)
        }
        "connections" => {
            let page = connections::list(hub, caller, request)?;
            (page.connections.into_iter().map(json::connection).collect(), page.next)
        }
        "removed_connections" => {
            let page = connections::list_removed(hub, caller, request)?;
            (page.connections.into_iter().map(json::removed_connection).collect(), page.next)
        }
        "relations" => {
            let page = relations::list(hub, caller, request)?;
            (page.relations.into_iter().map(json::relation).collect(), page.next)
        }
        _ => {
            let page = connections::list_history(hub, caller, request)?;
            (page.entries.into_iter().map(json::entry).collect(), page.next)
        }
    })
}

fn pretty(json: &Json) -> String {
    serde_json::to_string_pretty(json).expect("JSON values serialise")
}

impl Cursor {
    fn parse(number: u64) -> Option<Self> {
        let list = ((number >> POSITION_BITS) as usize).checked_sub(1).filter(|list| *list < LISTS.len())?;
        Some(Self { list, position: number & ((1 << POSITION_BITS) - 1) })
    }

    fn number(self) -> u64 {
        (self.list as u64 + 1) << POSITION_BITS | self.position
    }
}
