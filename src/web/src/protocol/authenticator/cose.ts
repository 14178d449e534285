const CREDENTIAL_ID_LENGTH_AT = 53;
const BYTES = 2;
const TEXT = 3;
const ARRAY = 4;
const MAP = 5;

/**
 * The COSE key in WebAuthn's authenticator data. Security keys append extensions after it, and the
 * Internet Computer refuses a key with trailing bytes, so the key's end has to be found.
 */
export function coseKeyIn(authenticatorData: Uint8Array): Uint8Array {
  const view = new DataView(authenticatorData.buffer, authenticatorData.byteOffset, authenticatorData.byteLength);
  const start = CREDENTIAL_ID_LENGTH_AT + 2 + view.getUint16(CREDENTIAL_ID_LENGTH_AT);
  let at = start;
  for (let items = 1; items > 0; items--) {
    const head = view.getUint8(at++);
    const type = head >> 5;
    let size = head & 31;
    if (size >= 24) {
      const end = at + 2 ** (size - 24);
      for (size = 0; at < end; at++) size = size * 256 + view.getUint8(at);
    }
    if (type === BYTES || type === TEXT) at += size;
    if (type === ARRAY) items += size;
    if (type === MAP) items += 2 * size;
  }
  return authenticatorData.slice(start, at);
}
