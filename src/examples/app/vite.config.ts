import { defineConfig } from "vite";

const pages = ["index", "stock", "server", "shop", "residence", "age"];

export default defineConfig({
  build: {
    outDir: "../../../build/app",
    emptyOutDir: true,
    rolldownOptions: { input: pages.map((page) => `${page}.html`) },
  },
});
