import { ok } from "./errors.ts";
import type { PageRequest, Error as Refusal } from "./types.ts";

/** The pages of a list from its start: all of them, or the first `most`. */
export async function allPages<Page extends { next: [] | [bigint] }>(
  list: (request: PageRequest) => Promise<{ Ok: Page } | { Err: Refusal }>,
  most: number = Number.POSITIVE_INFINITY,
): Promise<Page[]> {
  const pages: Page[] = [];
  let cursor: PageRequest["cursor"] = [];
  do {
    const page: Page = ok(await list({ cursor }));
    pages.push(page);
    cursor = page.next;
  } while (cursor.length > 0 && pages.length < most);
  return pages;
}
