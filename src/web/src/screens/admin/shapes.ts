import type { caseOf, Shape } from "../../hub/types.ts";

export type ShapeName = ReturnType<typeof caseOf<Shape>>;

export const SHAPES: Record<ShapeName, string> = {
  Text: "Text",
  Number: "Number",
  Date: "Date",
  YesNo: "Yes or no",
  Email: "Email address",
  Phone: "Phone number",
  Structure: "Several fields",
};
