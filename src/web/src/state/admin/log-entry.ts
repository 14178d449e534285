/** One change in the admin log. A line that cannot be read is shown whole, as its only detail. */
export interface LogEntry {
  index?: number;
  at?: bigint;
  by?: string;
  action?: string;
  /** Each by its name, as text. */
  details: [string, string][];
}

export function readLogEntry(line: string): LogEntry {
  try {
    const { index, at, by, action, details } = JSON.parse(line);
    return {
      index: Number(index),
      at: BigInt(at),
      by: String(by),
      action: String(action),
      details: flatten(details ?? {}, []),
    };
  } catch {
    return { details: [["entry", line]] };
  }
}

/** An object's parts, also those of the objects in it, each under the names that lead to it. */
function flatten(value: unknown, names: string[]): [string, string][] {
  const label = names.join(": ");
  // A provider that is bound to no domains verifies at all of them.
  if (label === "email domains" && value === null) return [[label, "any"]];
  if (Array.isArray(value) && value.some(hasParts)) return value.flatMap((item) => flatten(item, names));
  if (!hasParts(value)) return [[label, plainText(value)]];
  const parts = Object.entries(value).flatMap(([name, part]) => flatten(part, [...names, name.replaceAll("_", " ")]));
  return parts.length === 0 && names.length > 0 ? [[label, "none"]] : parts;
}

function hasParts(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function plainText(value: unknown): string {
  if (Array.isArray(value)) return value.map(plainText).join(", ") || "none";
  if (value === null) return "none";
  return typeof value === "string" ? value : JSON.stringify(value);
}
