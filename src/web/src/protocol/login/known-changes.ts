// The changes to the ways to sign in that the person at this browser knows of. The hub does not keep this,
// for whoever had got into the account could then hide their own. A change is known by its time alone, since a
// label can hold an address, and this stays in the browser after signing out.

/** Well above the number of changes that the hub reports. */
const MAX_KNOWN = 50;

export function isKnownChange(anchor: bigint, at: bigint): boolean {
  return readKnown(anchor).includes(String(at));
}

/** Where the browser refuses storage, the changes are pointed out again. */
export function noteKnownChanges(anchor: bigint, times: bigint[]): void {
  const known = [...readKnown(anchor), ...times.map(String)].slice(-MAX_KNOWN);
  try {
    localStorage.setItem(storageName(anchor), JSON.stringify(known));
  } catch {}
}

function readKnown(anchor: bigint): string[] {
  try {
    return Array.from(JSON.parse(localStorage.getItem(storageName(anchor)) ?? "[]"));
  } catch {
    return [];
  }
}

function storageName(anchor: bigint): string {
  return `known-changes:${anchor}`;
}
