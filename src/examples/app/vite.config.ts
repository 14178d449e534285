import { defineConfig } from "vite";
import { htmlIncludes } from "../../../scripts/lib/html-includes.ts";

const pages = ["index", "stock", "server", "shop", "residence", "age"];

export default defineConfig({
  plugins: [htmlIncludes()],
  build: {
    outDir: "../../../build/app",
    emptyOutDir: true,
    rolldownOptions: { input: pages.map((page) => `${page}.html`) },
  },
});
