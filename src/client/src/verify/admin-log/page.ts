import { refuse } from "./error.js";

/** `AdminLog` of hub.did, as an actor gives it. None of it has been checked. */
export interface AdminLogPage {
  entries: string[];
  next: [] | [bigint];
  certificate: [] | [Uint8Array | number[]];
  witness: Uint8Array | number[];
}

/** Calls the hub's `get_admin_log` as a query. An actor's method fits. */
export type FetchAdminLogPage = (request: {
  cursor: [] | [bigint];
}) => Promise<{ Ok: AdminLogPage } | { Err: { message: string } }>;

export async function readPage(fetchPage: FetchAdminLogPage, cursor: [] | [bigint]): Promise<AdminLogPage> {
  const reply: { Ok?: AdminLogPage; Err?: { message: string } } | undefined = await fetchPage({ cursor });
  if (reply?.Err) refuse("HubRefused", reply.Err.message);
  const page = reply?.Ok;
  if (!page || !hasPageForm(page)) refuse("Malformed", "not a reply of `get_admin_log`");
  // Each page must bring the end nearer, or a node could keep its reader busy for ever.
  if (page.entries.length === 0 && page.next.length > 0) refuse("Malformed", "an empty page is not the last");
  return page;
}

function hasPageForm({ entries, next, certificate }: AdminLogPage): boolean {
  return [entries, next, certificate].every(Array.isArray) && entries.every((line) => typeof line === "string");
}
