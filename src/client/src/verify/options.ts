import { IC_ROOT_KEY } from "@icp-sdk/core/agent";
import { Principal } from "@icp-sdk/core/principal";
import { hexToBytes } from "@noble/hashes/utils";
import { LEVELS, type Level } from "./attributes.js";
import { readAudience } from "./audience.js";
import { currentTime } from "./bytes.js";
import { blsKey } from "./certificate.js";
import { Challenges } from "./challenge.js";
import { fail, parsing } from "./error.js";
import { canonicalOrigin } from "./origin.js";
import type { Proof } from "./proof.js";

/** The hub's canister, and the network's DER root key (bytes or hex) where it is not mainnet's. */
export type Issuer = string | Principal | { canisterId: string | Principal; rootKey?: Uint8Array | string };

/** What an app demands beyond valid signatures. Keys are read as by `attributes.get`. */
export interface VerifyOptions {
  /** The app's derivation origin if it has one, else its own. Without it, any app's attributes pass. */
  origin?: string;
  /** Demands a `proof` for one of these, which shows who is asking. Needs `origin`. */
  challenges?: Challenges;
  proof?: Proof;
  /**
   * The address at which pages reach this backend, as they give it to `signChallengeFor`. The proof must be
   * for it. Take it from your settings: a request's `Host` header is the sender's choice. Needs `challenges`.
   */
  audience?: string | URL;
  /** Also takes a proof that names no audience, which another backend can replay here. Needs `audience`. */
  allowNoAudience?: boolean;
  /** The nonce that the bundle must hold. The caller sees to it that it is used once. */
  nonce?: Uint8Array;
  /** Attributes that must be there. */
  require?: string[];
  /** For each of these attributes that is there, the least level. */
  minLevel?: Record<string, Level>;
  /** For each of these attributes that is there, the least quality. One with no quality counts as 0. */
  minQuality?: Record<string, number>;
  /**
   * For each of these attributes that is there, how many nanoseconds before the bundle's date it may have
   * been verified. The page must demand this age or a lesser one, or ask for the month, which counts from its
   * first moment. A single attribute has no age, and falls short.
   */
  verifiedWithin?: Record<string, bigint>;
  /** How old a bundle may be. Default: 5 minutes. */
  maxAgeMs?: number;
  /** Takes single attributes with no bundle, which escape `origin` and `nonce`. Default: unless one of those is set. */
  allowSingles?: boolean;
  /** Takes a chain that is limited to targets, if this canister is among them. */
  target?: string | Principal;
  /** Takes a chain that permits only queries. For requests that change nothing. */
  allowQueriesOnly?: boolean;
  /** Nanoseconds since 1970. Default: this machine's clock. */
  now?: bigint;
}

export interface KnownIssuer {
  hub: Principal;
  /** Without its DER prefix. */
  rootKey: Uint8Array;
}

export interface Settings extends KnownIssuer {
  origin: string | undefined;
  audience: string | undefined;
  allowNoAudience: boolean;
  maxAge: bigint;
  allowSingles: boolean;
  target: Uint8Array | undefined;
  allowQueriesOnly: boolean;
  now: bigint;
}

const isBoolean = (value: unknown): boolean => typeof value === "boolean";
export const isAmount = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;
const isRecordOf = (fits: (value: unknown) => boolean) => (value: unknown) =>
  Object.prototype.toString.call(value) === "[object Object]" && Object.values(value as object).every(fits);

const GUARDS = ["origin", "nonce", "challenges", "audience"];

/** A mistyped option must not switch a check off. */
const FORMS: Record<keyof VerifyOptions, (value: unknown) => boolean> = {
  origin: (value) => typeof value === "string" && canonicalOrigin(value) !== undefined,
  challenges: (value) => value instanceof Challenges,
  // The sender's, so a bad one is their fault and not the settings'.
  proof: () => true,
  // `readAudience` says what is wrong with it.
  audience: () => true,
  allowNoAudience: isBoolean,
  nonce: (value) => value instanceof Uint8Array,
  require: (value) => Array.isArray(value) && value.every((key) => typeof key === "string"),
  minLevel: isRecordOf((level) => LEVELS.includes(level as Level)),
  minQuality: isRecordOf(isAmount),
  verifiedWithin: isRecordOf((age) => typeof age === "bigint" && age >= 0n),
  maxAgeMs: isAmount,
  allowSingles: isBoolean,
  target: (value) => typeof value === "string" || Principal.isPrincipal(value),
  allowQueriesOnly: isBoolean,
  now: (value) => typeof value === "bigint",
};

export function readSettings(issuer: Issuer, options: VerifyOptions): Settings {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(FORMS, name)) fail("InvalidConfig", `there is no option \`${name}\``);
    // As from a variable that was never set, or a session that is gone.
    if (value === undefined && GUARDS.includes(name)) fail("InvalidConfig", `\`${name}\` is undefined`);
    if (value !== undefined && !FORMS[name as keyof VerifyOptions](value)) fail("InvalidConfig", `\`${name}\``);
  }
  const { origin, challenges, proof, audience, allowNoAudience = false, nonce, target } = options;
  if (challenges && origin === undefined) fail("InvalidConfig", "`challenges` needs `origin`");
  if (proof !== undefined && !challenges) fail("InvalidConfig", "`proof` needs `challenges`");
  if (audience !== undefined && !challenges) fail("InvalidConfig", "`audience` needs `challenges`");
  if (allowNoAudience && audience === undefined) fail("InvalidConfig", "`allowNoAudience` needs `audience`");

  return {
    ...readIssuer(issuer),
    origin: origin === undefined ? undefined : canonicalOrigin(origin),
    audience: audience === undefined ? undefined : readAudience(audience),
    allowNoAudience,
    maxAge: readMaxAge(options.maxAgeMs),
    allowSingles: options.allowSingles ?? (origin === undefined && nonce === undefined),
    target: target === undefined ? undefined : principal(target, "`target`").toUint8Array(),
    allowQueriesOnly: options.allowQueriesOnly ?? false,
    now: options.now ?? currentTime(),
  };
}

export function readIssuer(issuer: Issuer): KnownIssuer {
  const named = typeof issuer === "object" && issuer && "canisterId" in issuer ? issuer : { canisterId: issuer };
  const { canisterId, rootKey = IC_ROOT_KEY } = named;
  const badKey = "the root key is no BLS key in DER";
  const der = parsing("InvalidConfig", badKey, () =>
    typeof rootKey === "string" ? hexToBytes(rootKey) : new Uint8Array(rootKey),
  );
  return {
    hub: principal(canisterId, "the issuer names no canister"),
    rootKey: blsKey(der) ?? fail("InvalidConfig", badKey),
  };
}

/** In nanoseconds. */
export function readMaxAge(milliseconds = 300_000): bigint {
  return BigInt(Math.floor(milliseconds)) * 1_000_000n;
}

function principal(given: string | Principal, otherwise: string): Principal {
  return parsing("InvalidConfig", otherwise, () =>
    Principal.fromText(typeof given === "string" ? given : given.toText()),
  );
}
