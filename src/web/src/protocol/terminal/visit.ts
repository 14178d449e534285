import { explain } from "../../hub/errors.ts";
import { readTerminalRequest, type TerminalRequest } from "./request.ts";

/** Why the page was opened: by a terminal's link, or by its redirect once it has had an answer. */
export type Visit =
  // With `isMismatch`, the terminal is renewing an identity, and the last answer was for another account.
  | { kind: "request"; request: TerminalRequest; isMismatch: boolean }
  | { kind: "unusable"; cause: string }
  | { kind: "success" | "error" | "cancelled" | "none" };

/** The fragment leaves the address bar, and stays with this tab so that reloading works. */
export function takeVisit(): Visit {
  const fragment = location.hash.slice(1) || String(history.state ?? "");
  history.replaceState(fragment, "", location.pathname);
  if (!fragment) return { kind: "none" };
  const fields = new URLSearchParams(fragment);
  const status = fields.get("status");
  if (status === "success" || status === "error") return { kind: status };
  try {
    return { kind: "request", request: readTerminalRequest(fields), isMismatch: status === "identity-mismatch" };
  } catch (error) {
    return { kind: "unusable", cause: explain(error) };
  }
}

/** The terminal is sent nothing, and reloading does not bring its request back. */
export function cancelVisit(): Visit {
  history.replaceState(null, "");
  return { kind: "cancelled" };
}
