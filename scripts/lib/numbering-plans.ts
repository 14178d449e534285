// Prints the canister's table of numbering plans from the data that the pages use, so that both read a number alike.
import { createRequire } from "node:module";

/** One region in the compact form of libphonenumber-js. A member that it lacks is 0. */
type Region = [
  code: string,
  exitPrefix: unknown,
  number: string,
  lengths: number[],
  formats: unknown,
  prefix?: string | 0,
  prefixFormat?: unknown,
  prefixForParsing?: string | 0,
  replacement?: string | 0,
];

interface Plans {
  country_calling_codes: Record<string, string[]>;
  countries: Record<string, Region>;
  nonGeographic: Record<string, Region>;
}

const plans: Plans = createRequire(import.meta.url)("libphonenumber-js/metadata.min.json");

/** Regions that share a code share the first one's prefix. */
function row(regions: Region[]): string {
  const [code, , , , , prefix, , prefixForParsing, replacement] = regions[0];
  const lengths = [...new Set(regions.flatMap((region) => region[3]))].sort((a, b) => a - b);
  const numbers = [...new Set(regions.map((region) => region[2]))];
  // In Rust, a digit after `$1` would be read as part of the group's name.
  const braced = (replacement || "").replace(/\$(\d)/g, (_, group) => `\${${group}}`);
  return [code, lengths.join(","), numbers.join("|"), prefixForParsing || prefix || "", braced].join("\t").trimEnd();
}

const shared = Object.values(plans.country_calling_codes).map((names) => names.map((name) => plans.countries[name]));
const worldwide = Object.values(plans.nonGeographic).map((region) => [region]);
console.log("# Data of libphonenumber, by its authors, under the Apache License 2.0, as libphonenumber-js carries it.");
console.log("# Calling code, lengths, numbers, trunk prefix, what replaces that prefix.");
console.log([...shared, ...worldwide].map(row).join("\n"));
