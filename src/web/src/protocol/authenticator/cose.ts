const CREDENTIAL_ID_LENGTH_AT = 53;
const BYTES = 2;
const TEXT = 3;
const ARRAY = 4;
const MAP = 5;

/**
 * The COSE public key in WebAuthn's authenticator data. Security keys append extensions after it, and the
 * Internet Computer refuses a public key with trailing bytes, so its end has to be found.
 */
export function coseKeyIn(authenticatorData: Uint8Array): Uint8Array {
  const view = new DataView(authenticatorData.buffer, authenticatorData.byteOffset, authenticatorData.byteLength);
  const start = CREDENTIAL_ID_LENGTH_AT + 2 + view.getUint16(CREDENTIAL_ID_LENGTH_AT);
  return authenticatorData.slice(start, endOfCborItem(view, start));
}

function endOfCborItem(view: DataView, start: number): number {
  let at = start;
  for (let itemsLeft = 1; itemsLeft > 0; itemsLeft--) {
    const { type, size, next } = readCborHead(view, at);
    at = next;
    if (type === BYTES || type === TEXT) at += size;
    if (type === ARRAY) itemsLeft += size;
    if (type === MAP) itemsLeft += 2 * size;
  }
  return at;
}

/** A size below 24 is in the first byte itself. A larger one follows in 1, 2, 4 or 8 bytes. */
function readCborHead(view: DataView, at: number): { type: number; size: number; next: number } {
  const first = view.getUint8(at);
  const type = first >> 5;
  const sizeCode = first & 31;
  if (sizeCode < 24) return { type, size: sizeCode, next: at + 1 };
  const next = at + 1 + 2 ** (sizeCode - 24);
  let size = 0;
  for (let byte = at + 1; byte < next; byte++) size = size * 256 + view.getUint8(byte);
  return { type, size, next };
}
