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
