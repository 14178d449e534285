import { build } from "esbuild";
import { contentType, type Listening, listen, pathOf } from "./http.ts";
import { ROOT } from "./paths.ts";

/** A body, or a whole response. */
export type SiteFile =
  string | Uint8Array | { status?: number; headers?: Record<string, string>; body?: string | Uint8Array };

/** An origin of its own on loopback. */
export interface Site extends Listening {
  origin: string;
  /** By path; "/" is "/index.html". Add or change files at any time. */
  files: Map<string, SiteFile>;
}

export interface PageOptions {
  /** TypeScript that runs as a module. Its imports start from the project's root. */
  script?: string;
  /** Markup for the body. */
  body?: string;
  files?: Record<string, SiteFile>;
}

export async function servePage({ script, body = "", files }: PageOptions = {}): Promise<Site> {
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">
<title>Test app</title><main>${body}</main><script type="module" src="/page.js"></script></html>`;
  return serveFiles({ "/index.html": html, "/page.js": script ? await bundle(script) : "", ...files });
}

/** Files under /.well-known may be read from any origin, as the hub's page must. */
export async function serveFiles(initial: Record<string, SiteFile>): Promise<Site> {
  const files = new Map(Object.entries(initial));
  const server = await listen((request, response) => {
    const path = pathOf(request).replace(/\/$/, "/index.html");
    const file = files.get(path) ?? { status: 404 };
    const { status = 200, headers, body } = typeof file === "string" || file instanceof Uint8Array ? whole(file) : file;
    if (path.startsWith("/.well-known/")) response.setHeader("access-control-allow-origin", "*");
    response.writeHead(status, { "content-type": contentType(path), ...headers }).end(body);
  });
  return { ...server, files, origin: `http://localhost:${server.port}` };
}

function whole(body: string | Uint8Array) {
  return { status: 200, headers: {}, body };
}

async function bundle(contents: string): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, loader: "ts", resolveDir: ROOT },
    bundle: true,
    format: "esm",
    write: false,
    define: { global: "globalThis" },
  });
  return outputFiles.map((file) => file.text).join("");
}
