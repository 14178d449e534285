import { type Issuer, isAmount, type KnownIssuer, readIssuer } from "../options.js";
import { isHash, isIndex } from "./entry.js";
import { refuse, refusing } from "./error.js";

/** An entry from an earlier check. An `AdminLogEntry` will do. */
export interface SeenEntry {
  index: number;
  hash: string;
  /** With it, a node that lags behind this entry gives `NotFresh` and not `EntryGone`. */
  at?: bigint;
}

export interface AdminLogOptions {
  /** The log must still hold this entry, and with it every earlier one. */
  seen?: SeenEntry;
  /** How old the certificate may be. Default: 5 minutes. */
  maxAgeMs?: number;
  /** Nanoseconds since 1970. Default: this machine's clock. */
  now?: bigint;
}

/** A mistyped option must not switch a check off. */
const FORMS: Record<keyof AdminLogOptions, (value: unknown) => boolean> = {
  seen: isSeenEntry,
  maxAgeMs: isAmount,
  now: (value) => typeof value === "bigint",
};

export function checkOptions(options: AdminLogOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(FORMS, name)) refuse("InvalidConfig", `there is no option \`${name}\``);
    if (value !== undefined && !FORMS[name as keyof AdminLogOptions](value)) refuse("InvalidConfig", `\`${name}\``);
  }
}

export function readHub(issuer: Issuer): KnownIssuer {
  return refusing("InvalidConfig", "the issuer's canister id or root key", () => readIssuer(issuer));
}

function isSeenEntry(value: unknown): boolean {
  const { index, hash, at } = (value ?? {}) as Partial<SeenEntry>;
  return isIndex(index) && isHash(hash) && (at === undefined || typeof at === "bigint");
}
