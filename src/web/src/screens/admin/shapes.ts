import type { CaseOf, Shape } from "../../hub/types.ts";

export type ShapeName = CaseOf<Shape>;

export const SHAPES: Record<ShapeName, string> = {
  Text: "Text",
  Number: "Number",
  Date: "Date",
  YesNo: "Yes or no",
  Email: "Email address",
  Phone: "Phone number",
  Structure: "Several fields",
};
