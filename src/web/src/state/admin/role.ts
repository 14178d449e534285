import type { Me } from "../../hub/types.ts";

export type Role = "admin" | "caretaker";

export function roleOf({ is_admin, is_caretaker: [isCaretaker] }: Me): Role | undefined {
  if (is_admin) return "admin";
  return isCaretaker ? "caretaker" : undefined;
}
