// The JSON-RPC methods that need the person: what each asks of the hub, and how its result is written.

import type { DelegationChain } from "@icp-sdk/core/identity";
import { toBase64 } from "../../hub/bytes.ts";
import {
  type AttributeRequest,
  type DelegationRequest,
  type KeyRequest,
  type Level,
  plainKeyRequest,
} from "../../hub/types.ts";
import { isSecure } from "./origin.ts";
import { bytes, duration, flag, invalid, list, nonce, optional, principal, record, text } from "./params.ts";
import { expectPart, type SignedParts, type WantedParts } from "./request.ts";

type Params = Record<string, unknown>;

export interface RpcMethod {
  read(params: Params): WantedParts;
  write(signed: SignedParts): object;
}

export const AUTHENTICATE = "attribute_hub_authenticate";

const MAX_KEYS = 32;
const MAX_TARGETS = 1000;
/** Beyond the hub's own limit, because a key that it cannot know is left out and is no error. */
const keyText = text(1024);
const LEVELS = new Map<unknown, Level>([
  ["self_asserted", { SelfAsserted: null }],
  ["reported", { Reported: null }],
  ["verified", { Verified: null }],
]);

export const METHODS: ReadonlyMap<string, RpcMethod> = new Map<string, RpcMethod>([
  [
    "icrc34_delegation",
    {
      read: (params) => ({ delegation: [readDelegation(params)] }),
      write: ({ delegation }) => writeChain(delegation),
    },
  ],
  [
    "ii_session_delegation",
    {
      read: (params) => ({
        session: [
          {
            session_key: bytes(params.sessionPublicKey, "sessionPublicKey"),
            max_time_to_live: optional(duration, params.maxTimeToLive, "maxTimeToLive"),
            max_time_to_idle: optional(duration, params.maxTimeToIdle, "maxTimeToIdle"),
          },
        ],
      }),
      write: ({ session }) => writeChain(session),
    },
  ],
  [
    "ii-icrc3-attributes",
    {
      read: (params) => ({
        attributes: [{ ...readPlainKeys(params.keys, "keys"), nonce: [nonce(params.nonce, "nonce")] }],
      }),
      write: writeBundle,
    },
  ],
  [
    "ii_attributes",
    {
      read: (params) => ({ attributes: [{ ...readPlainKeys(params.attributes, "attributes"), singles: [true] }] }),
      write: (signed) => ({ attributes: writeSingles(signed) }),
    },
  ],
  [
    AUTHENTICATE,
    {
      read: readAuthenticate,
      write: (signed) => ({
        ...writeChain(signed.delegation),
        bundle: writeBundle(signed),
        singles: writeSingles(signed),
      }),
    },
  ],
]);

function readDelegation(params: Params): DelegationRequest {
  return {
    session_key: bytes(params.publicKey, "publicKey"),
    max_time_to_live: optional(duration, params.maxTimeToLive, "maxTimeToLive"),
    targets: optional(list(principal, MAX_TARGETS), params.targets, "targets"),
  };
}

function readPlainKeys(value: unknown, name: string): AttributeRequest {
  const keys = list(keyText, MAX_KEYS)(value, name).map(plainKeyRequest);
  return { keys, nonce: [], singles: [], assurance: [], evidence: [], verified_month: [] };
}

function readAuthenticate(params: Params): WantedParts {
  const attributes: AttributeRequest = {
    keys: list(readKey, MAX_KEYS)(params.attributes ?? [], "attributes"),
    nonce: [nonce(params.nonce, "nonce")],
    singles: [true],
    assurance: optional(flag, params.assurance, "assurance"),
    evidence: optional(flag, params.evidence, "evidence"),
    verified_month: optional(flag, params.verifiedMonth, "verifiedMonth"),
  };
  const backend = optional(principal, params.backend, "backend");
  const offers = optional(flag, params.offers, "offers");
  if (offers[0] && backend.length === 0) throw invalid("backend", "given together with offers");
  const privacy_url = optional(readLink, params.privacyUrl, "privacyUrl");
  return { delegation: [readDelegation(params)], attributes: [attributes], backend, offers, privacy_url };
}

function readKey(value: unknown, name: string): KeyRequest {
  const entry = typeof value === "string" ? { key: value } : record(value, name);
  return {
    key: keyText(entry.key, `${name}.key`),
    purpose: optional(text(200), entry.purpose, `${name}.purpose`),
    required: optional(flag, entry.required, `${name}.required`),
    min_level: optional(readLevel, entry.minLevel, `${name}.minLevel`),
    min_quality: optional(readQuality, entry.minQuality, `${name}.minQuality`),
    verified_within: optional(duration, entry.verifiedWithin, `${name}.verifiedWithin`),
  };
}

function readLevel(value: unknown, name: string): Level {
  const level = LEVELS.get(value);
  if (!level) throw invalid(name, `one of ${[...LEVELS.keys()].join(", ")}`);
  return level;
}

function readQuality(value: unknown, name: string): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= 0 && value <= 100) return value;
  throw invalid(name, "a whole number from 0 to 100");
}

function readLink(value: unknown, name: string): string {
  const link = text(512)(value, name);
  if (!isSecure(link)) throw invalid(name, "a whole https address");
  return new URL(link).href;
}

function writeChain(chain: DelegationChain | undefined): object {
  const { publicKey, delegations } = expectPart(chain);
  return {
    publicKey: toBase64(publicKey),
    signerDelegation: delegations.map(({ delegation: { pubkey, expiration, targets }, signature }) => ({
      delegation: {
        pubkey: toBase64(pubkey),
        expiration: String(expiration),
        ...(targets && { targets: targets.map(String) }),
      },
      signature: toBase64(signature),
    })),
  };
}

function writeBundle({ bundle }: SignedParts): object {
  const { data, signature } = expectPart(bundle[0]);
  return { data: toBase64(data), signature: toBase64(signature) };
}

function writeSingles({ singles }: SignedParts): object {
  return Object.fromEntries(
    singles.map(({ key, value, signature, expiration }) => [
      key,
      { value: toBase64(value), signature: toBase64(signature), expiration: String(expiration) },
    ]),
  );
}
