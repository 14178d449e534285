import { toHex } from "../../hub/bytes.ts";
import { caseOf, type Field, type Level, type Shape, type Value } from "../../hub/types.ts";

export function fieldsOf(shape: Shape | undefined): Field[] {
  return shape && "Structure" in shape ? shape.Structure : [];
}

/** A value as people read it. Nothing of it is left out: what is shown is what is shared. */
export function valueText(value: Value, shape?: Shape): string {
  const kind = shape && caseOf(shape);
  if ("Text" in value) return kind === "Date" ? dateText(value.Text) : value.Text;
  if ("Nat" in value) return kind === "YesNo" && value.Nat <= 1n ? (value.Nat ? "Yes" : "No") : String(value.Nat);
  if ("Int" in value) return String(value.Int);
  if ("Blob" in value) return toHex(value.Blob);
  if ("Array" in value) return value.Array.map((item) => valueText(item)).join(", ");
  const known = fieldsOf(shape).map((field) => field.name);
  const listed = known.flatMap((name) => value.Map.filter(([key]) => key === name)).map(([, part]) => valueText(part));
  const others = value.Map.filter(([key]) => !known.includes(key));
  return [...listed, ...others.map(([key, part]) => `${key.replaceAll("_", " ")}: ${valueText(part)}`)].join(", ");
}

export function sameValue(a: Value, b: Value): boolean {
  const flat = (value: Value): string =>
    JSON.stringify(value, (_, part) => (typeof part === "bigint" ? `${part}` : part));
  return flat(a) === flat(b);
}

export function levelText(level: Level): string {
  return { SelfAsserted: "Entered by you", Reported: "Not verified", Verified: "Verified" }[caseOf(level)];
}

function dateText(text: string): string {
  const date = new Date(`${text}T00:00:00Z`);
  // OpenID writes a birthday whose year is withheld with the year 0000.
  if (!/^[1-9]\d{3}-\d\d-\d\d$/.test(text) || Number.isNaN(date.getTime())) return text;
  return date.toLocaleDateString(undefined, { dateStyle: "long", timeZone: "UTC" });
}
