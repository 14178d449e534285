import { Principal } from "@icp-sdk/core/principal";
import { utf8ToBytes } from "@noble/hashes/utils";
import { type Age, readAge } from "./age.js";
import { LEVELS, type Level } from "./attributes.js";
import { compare } from "./bytes.js";
import { parsing } from "./error.js";
import { decodeValue, entry, must, natural, type Variant } from "./value.js";

/** The person's wishes. The hub certifies them and cannot enforce them. */
export interface Terms {
  doNotSellOrShare: boolean;
  retentionDays?: number;
}

export interface UnverifiedEvidence {
  issuer: Principal;
  assertion: Uint8Array;
  publicKey: Uint8Array;
  signature: Uint8Array;
}

export interface Assurance {
  level: Level;
  quality: number;
}

export interface Bundle {
  nonce: Uint8Array;
  origin: string;
  issuedAt: bigint;
  values: [string, Variant][];
  assurance: Map<string, Assurance>;
  ages: Map<string, Age>;
  evidence: Map<string, UnverifiedEvidence[]>;
  terms: Terms;
}

/** Checks the form alone, not the signature. An `implicit:` entry of a later version is skipped. */
export function decodeBundle(data: Uint8Array): Bundle {
  return parsing("Malformed", "not a bundle", () => {
    const bundle = decodeValue(data);
    const entries = must(bundle.map);
    const keys = entries.map(([key]) => utf8ToBytes(key));
    if (keys.slice(1).some((key, index) => compare(must(keys[index]), key) >= 0)) throw new Error("not in order");

    const implicit = (name: string) => entry(bundle, `implicit:${name}`);
    const byKey = <T>(name: string, read: (value: Variant) => T) =>
      new Map(must((implicit(name) ?? { map: [] }).map).map(([key, value]) => [key, read(value)]));
    return {
      nonce: must(implicit("nonce")?.blob),
      origin: must(implicit("origin")?.text),
      issuedAt: natural(implicit("issued_at_timestamp_ns")),
      values: entries.filter(([key]) => !key.startsWith("implicit:")),
      assurance: byKey("assurance", readAssurance),
      ages: byKey("verified", readAge),
      evidence: byKey("evidence", (list) => must(list.array).map(readEvidence)),
      terms: readTerms(implicit("terms") ?? { map: [] }),
    };
  });
}

function readAssurance(value: Variant): Assurance {
  const level = LEVELS.find((known) => known === entry(value, "level")?.text);
  return { level: must(level), quality: Number(natural(entry(value, "quality"), 100n)) };
}

function readEvidence(value: Variant): UnverifiedEvidence {
  const blob = (field: string) => must(entry(value, field)?.blob);
  if (blob("issuer").length > 29) throw new Error("not a principal");
  return {
    issuer: Principal.fromUint8Array(blob("issuer")),
    assertion: blob("assertion"),
    publicKey: blob("public_key"),
    signature: blob("signature"),
  };
}

function readTerms(terms: Variant): Terms {
  must(terms.map);
  const [sale, days] = [entry(terms, "do_not_sell_or_share"), entry(terms, "retention_days")];
  return {
    doNotSellOrShare: sale !== undefined && natural(sale, 1n) === 1n,
    ...(days && { retentionDays: Number(natural(days, 2n ** 32n - 1n)) }),
  };
}
