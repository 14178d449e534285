// Apps and providers that send Cross-Origin-Opener-Policy: same-origin.

import type { TestContext } from "node:test";
import { ok, type Site, type World } from "../world/index.ts";

const headers = { "content-type": "text/html", "cross-origin-opener-policy": "same-origin" };

/** Has the site's page send the policy, and no referrer, as the `helmet` middleware does. */
export function cutOpener(site: Site): Site {
  const body = String(site.files.get("/index.html"));
  site.files.set("/index.html", { headers: { ...headers, "referrer-policy": "no-referrer" }, body });
  return site;
}

/** Until the test ends, the way to Google leads through a page that sends the policy. */
export async function cutOpenerAtGoogle(world: World, test: Pick<TestContext, "after">): Promise<void> {
  const body = `<script>location.replace("${world.google.url}/auth" + location.search)</script>`;
  const front = await world.servePage({ files: { "/auth": { headers, body } } });
  ok(await world.hub.admin.set_provider({ ...world.google.config, authorization_endpoint: [`${front.origin}/auth`] }));
  test.after(async () => ok(await world.hub.admin.set_provider(world.google.config)));
}
