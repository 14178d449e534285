import { toHex } from "../../hub/bytes.ts";
import { caseOf, type Level, type Shape, type Value } from "../../hub/types.ts";
import { fieldsOf } from "../../hub/values.ts";

/** A value as people read it. Nothing of it is left out: what is shown is what is shared. */
export function valueText(value: Value, shape?: Shape): string {
  const kind = shape && caseOf(shape);
  if ("Text" in value) return kind === "Date" ? dateText(value.Text) : value.Text;
  if ("Nat" in value) return kind === "YesNo" && value.Nat <= 1n ? (value.Nat ? "Yes" : "No") : String(value.Nat);
  if ("Int" in value) return String(value.Int);
  if ("Blob" in value) return toHex(value.Blob);
  if ("Array" in value) return value.Array.map((item) => valueText(item)).join(", ");
  return structureText(value.Map, shape);
}

export function levelText(level: Level): string {
  return { SelfAsserted: "Entered by you", Reported: "Not verified", Verified: "Verified" }[caseOf(level)];
}

/** The shape's fields come first, in its order. Any other part follows with its name. */
function structureText(parts: [string, Value][], shape: Shape | undefined): string {
  const fieldNames = fieldsOf(shape).map((field) => field.name);
  const fields = fieldNames.flatMap((fieldName) => parts.filter(([name]) => name === fieldName));
  const others = parts.filter(([name]) => !fieldNames.includes(name));
  return [
    ...fields.map(([, part]) => valueText(part)),
    ...others.map(([name, part]) => `${name.replaceAll("_", " ")}: ${valueText(part)}`),
  ].join(", ");
}

function dateText(text: string): string {
  const date = new Date(`${text}T00:00:00Z`);
  // OpenID writes a birthday whose year is withheld with the year 0000.
  if (!/^[1-9]\d{3}-\d\d-\d\d$/.test(text) || Number.isNaN(date.getTime())) return text;
  return date.toLocaleDateString(undefined, { dateStyle: "long", timeZone: "UTC" });
}
