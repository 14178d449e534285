// The exported file, on its way out and back in.

import type { Hub } from "../hub/actor.ts";
import { PlainError } from "../hub/errors.ts";
import { allPages } from "../hub/paging.ts";

const MEBIBYTE = 1024 * 1024;
/** What the hub takes in one import. */
const IMPORT_BYTES = MEBIBYTE;
/** No export comes near this, even when an editor has saved it as UTF-16. */
const FILE_BYTES = 256 * MEBIBYTE;

export async function exportChunks(hub: Hub): Promise<string[]> {
  return (await allPages(hub.export_data)).map(({ chunk }) => chunk);
}

/** The file as it is, since the hub reads its encoding. Of a larger one, only the parts that an import uses. */
export async function importableBytes(file: Blob): Promise<Uint8Array> {
  if (file.size > FILE_BYTES) throw new PlainError("This file is too large to be an export. Nothing was imported.");
  const bytes = new Uint8Array(
    await file.arrayBuffer().catch(() => {
      throw new PlainError("This file could not be read. Pick it again.");
    }),
  );
  if (bytes.length <= IMPORT_BYTES) return bytes;

  const { format, version, claims, personas } = parseExport(bytes);
  // The issuers' signed assertions alone can pass the limit, and an import reads none of them.
  const withoutEvidence = Array.isArray(claims) ? claims.map((claim) => ({ ...claim, evidence: undefined })) : claims;
  const needed = new TextEncoder().encode(JSON.stringify({ format, version, claims: withoutEvidence, personas }));
  if (needed.length > IMPORT_BYTES) {
    throw new PlainError("The details and personas in this file take more than 1 MiB. Nothing was imported.");
  }
  return needed;
}

function parseExport(bytes: Uint8Array): Record<string, unknown> {
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    throw new PlainError("This file is not UTF-8 or UTF-16 text. Nothing was imported.");
  }
  try {
    return Object(JSON.parse(text));
  } catch (error) {
    throw new PlainError(`This file is not valid JSON (${(error as Error).message}). Nothing was imported.`);
  }
}

/** JSON starts with an ASCII character, so UTF-16 shows in the first two bytes even without a byte-order mark. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}
