// What an app demands of attributes whose signatures have been checked.

import { provesWithin } from "./age.js";
import { type Attributes, answers, LEVELS } from "./attributes.js";
import type { Bundle } from "./bundle.js";
import { fail } from "./error.js";
import type { VerifyOptions } from "./options.js";

/** Single attributes come with no `bundle`. */
export function checkDemands(attributes: Attributes, bundle: Bundle | undefined, options: VerifyOptions): void {
  for (const key of options.require ?? []) {
    if (!attributes.details(key)) fail("MissingAttribute", key);
  }
  for (const [key, minimum] of Object.entries(options.minLevel ?? {})) {
    const found = attributes.details(key);
    if (found && LEVELS.indexOf(found.level) < LEVELS.indexOf(minimum)) fail("BelowLevel", `${key}: ${minimum}`);
  }
  for (const [key, minimum] of Object.entries(options.minQuality ?? {})) {
    const found = attributes.details(key);
    if (found && (found.quality ?? 0) < minimum) fail("BelowQuality", `${key}: ${minimum}`);
  }
  for (const [key, within] of Object.entries(options.verifiedWithin ?? {})) {
    const isProven = bundle !== undefined && isVerifiedWithin(bundle, key, within);
    if (attributes.details(key) && !isProven) fail("NotRecentlyVerified", `${key}: ${within} ns`);
  }
}

/** Whether the bundle proves that a source of `key` was verified at most `within` before its date. */
function isVerifiedWithin({ values, ages, issuedAt }: Bundle, key: string, within: bigint): boolean {
  const sources = values.filter(([source]) => answers(source, key));
  return sources.flatMap(([source]) => ages.get(source) ?? []).some((age) => provesWithin(age, within, issuedAt));
}
