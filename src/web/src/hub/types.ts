// The hub's Candid types, and what makes them easy to build and read.

import type { AppRequest, KeyRequest } from "../../../../build/bindings/hub.did.ts";

export type * from "../../../../build/bindings/hub.did.ts";

/** A Candid `opt`. */
export function opt<T>(value: T | undefined | null): [] | [T] {
  return value === undefined || value === null ? [] : [value];
}

export type CaseOf<Variant> = Variant extends unknown ? keyof Variant : never;

/** The name of a Candid variant's case. */
export function caseOf<Variant extends object>(variant: Variant): CaseOf<Variant> {
  return Object.keys(variant)[0] as CaseOf<Variant>;
}

/** The case of a variant that may gain cases. One that this page does not know is undefined. */
export function knownCase<Variant extends object>([variant]: [] | [Variant]): CaseOf<Variant> | undefined {
  return variant && caseOf(variant);
}

export function toDate(nanoseconds: bigint): Date {
  return new Date(Number(nanoseconds / 1_000_000n));
}

export function toNanoseconds(date: Date): bigint {
  return BigInt(date.getTime()) * 1_000_000n;
}

/** A request that asks for nothing yet. */
export function emptyRequest(origin: string): AppRequest {
  return {
    origin,
    delegation: [],
    session: [],
    attributes: [],
    backend: [],
    offers: [],
    privacy_url: [],
    global_privacy_control: [],
    asking_origin: [],
    silent: [],
  };
}

/** Asks for a key with no purpose and no demand. */
export function plainKeyRequest(key: string): KeyRequest {
  return { key, purpose: [], required: [], min_level: [], min_quality: [], verified_within: [] };
}

export function keyRequestsOf({ attributes }: AppRequest): KeyRequest[] {
  return attributes[0]?.keys ?? [];
}
