import { existsSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import type { Principal } from "@icp-sdk/core/principal";
import type { Network } from "./canisters.ts";
import { contentType, forward, getLocal, type Listening, listen, pathOf } from "./http.ts";
import { ROOT } from "./paths.ts";

const DIST = join(ROOT, "src/web/dist");

/**
 * Stands in front of the gateway and serves src/web/dist in place of the pages in the Wasm, so that
 * a change to a page needs no new canister. Everything else, and the pages' policy, is the hub's own.
 */
export function serveWorkingPages(network: Network, hub: Principal): Promise<Listening> {
  const port = Number(new URL(network.url).port);
  const meta = `<meta name="hub" content="${hub} ${Buffer.from(network.rootKey).toString("hex")}"`;
  return listen(async (request, response) => {
    const path = pathOf(request);
    const file = join(DIST, path === "/" ? "index.html" : extname(path) ? path : `${path}.html`);
    if (request.method !== "GET" || !existsSync(file)) return forward(request, response, port);

    response.setHeader("content-type", contentType(file));
    if (extname(file) !== ".html") return response.end(readFileSync(file));
    const real = await getLocal(`http://${hub}.localhost:${port}${path}`);
    const policy = real.headers.get("content-security-policy");
    if (policy) response.setHeader("content-security-policy", policy);
    response.end(readFileSync(file, "utf8").replace('<meta name="hub" content=""', meta));
  });
}
