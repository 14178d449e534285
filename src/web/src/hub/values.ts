import type { Field, Shape, Value } from "./types.ts";

export function fieldsOf(shape: Shape | undefined): Field[] {
  return shape && "Structure" in shape ? shape.Structure : [];
}

/** The first field that `shape` requires and `value` lacks. */
export function missingField(value: Value, shape: Shape | undefined): Field | undefined {
  const filled = "Map" in value ? value.Map.map(([name]) => name) : [];
  return fieldsOf(shape).find((field) => field.required && !filled.includes(field.name));
}

export function sameValue(a: Value, b: Value): boolean {
  return toJson(a) === toJson(b);
}

function toJson(value: Value): string {
  return JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part));
}
