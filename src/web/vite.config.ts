import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { svelte } from "@sveltejs/vite-plugin-svelte";
import { defineConfig } from "vite";
import { blsInWorker } from "../../scripts/lib/bls-in-worker.ts";
import { htmlIncludes } from "../../scripts/lib/html-includes.ts";

const root = fileURLToPath(new URL(".", import.meta.url));
const pages = readdirSync(root).filter((name) => name.endsWith(".html"));

export default defineConfig({
  root,
  plugins: [htmlIncludes(), blsInWorker(), svelte({ configFile: false })],
  build: {
    target: "es2022",
    modulePreload: { polyfill: false },
    rolldownOptions: { input: pages.map((name) => join(root, name)) },
  },
});
