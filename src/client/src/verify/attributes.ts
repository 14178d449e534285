import type { Principal } from "@icp-sdk/core/principal";
import type { Assurance } from "./bundle.js";
import { fail } from "./error.js";
import { plain, sameValue, type Value, type Variant } from "./value.js";

/** Weakest first. */
export const LEVELS = ["self_asserted", "reported", "verified"] as const;

/** Who stands behind a value: the person alone, a source that states it, or one that vouches for it. */
export type Level = (typeof LEVELS)[number];

/** What an issuer has signed. How far to trust that issuer is the app's decision. */
export interface Evidence {
  issuer: Principal;
  /** As the issuer wrote it. The hub normalises values, so the attribute's may be spelt differently. */
  value: Value;
  issuedAt: bigint;
  expiresAt?: bigint;
}

export interface Attribute {
  /** As certified, with its source if it has one. */
  key: string;
  value: Value;
  /** Where the hub states none: "verified" for `verified_email`, "self_asserted" under `self:`, else "reported". */
  level: Level;
  /** 0 to 100, if the hub states it. */
  quality?: number;
  /** When it was last verified, as "YYYY-MM" in UTC, if the app asked to see that and the value is verified. */
  verifiedMonth?: string;
  evidence: Evidence[];
}

export interface Certified {
  key: string;
  value: Variant;
  assurance: Assurance | undefined;
  verifiedMonth: string | undefined;
  evidence: Evidence[];
}

/** The attributes that the hub has certified for one principal. Iterating gives all, whatever their source. */
export class Attributes implements Iterable<Attribute> {
  readonly #all: Certified[];

  constructor(all: Certified[]) {
    this.#all = all;
  }

  /**
   * A bare name finds the unscoped key or one with an `openid:` source. Any other source must be
   * asked for by its full key, since anyone can be an issuer. Throws if two sources disagree.
   */
  get(key: string): Value | undefined {
    return this.details(key)?.value;
  }

  /** What `get` finds, with its level, quality and evidence. Of sources that agree, the strongest. */
  details(key: string): Attribute | undefined {
    const found = this.#all.filter((one) => answers(one.key, key));
    if (found.some((one) => found[0] && !sameValue(one.value, found[0].value))) fail("ConflictingValues", key);
    const strength = ({ level, quality = -1 }: Attribute) => LEVELS.indexOf(level) * 1000 + quality;
    return found.map(describe).sort((a, b) => strength(b) - strength(a))[0];
  }

  [Symbol.iterator](): Iterator<Attribute> {
    return this.#all.map(describe).values();
  }
}

/** Whether a certified key is one that `get(asked)` finds. */
export function answers(key: string, asked: string): boolean {
  return key === asked || (/^openid:.*:/s.test(key) && nameOf(key) === asked);
}

export function nameOf(key: string): string {
  return key.slice(key.lastIndexOf(":") + 1);
}

function describe({ key, value, assurance, verifiedMonth, evidence }: Certified): Attribute {
  const unstated = answers(key, "verified_email") ? "verified" : "reported";
  const level = key.startsWith("self:") ? "self_asserted" : (assurance?.level ?? unstated);
  return {
    key,
    value: plain(value),
    level,
    ...(assurance && { quality: assurance.quality }),
    ...(verifiedMonth && { verifiedMonth }),
    evidence,
  };
}
