import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Plugin } from "vite";

/** Replaces each `<!-- include path -->` in a page with that file. The path starts at the page's folder. */
export function htmlIncludes(): Plugin {
  return {
    name: "html-includes",
    // Before Vite reads the page, so that it bundles what the included files link to.
    transformIndexHtml: { order: "pre", handler: (html, { filename }) => withIncludes(html, dirname(filename)) },
  };
}

function withIncludes(html: string, folder: string): string {
  return html.replace(/( *)<!-- include (\S+) -->/g, (_, indent, path) => {
    const part = readFileSync(join(folder, path), "utf8");
    return part.trimEnd().replace(/^/gm, indent);
  });
}
