// Compiles main.mo into build/motoko.wasm, with the compiler and the core library from npm.

import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);
const motoko: typeof import("motoko/lib/versions/moc").default = require("motoko");

motoko.loadPackage(require("motoko/packages/latest/core.json"));
motoko.write("main.mo", readFileSync(new URL("main.mo", import.meta.url), "utf8"));

const problems = motoko.check("main.mo").filter(({ source }) => source === "main.mo");
for (const { range, message } of problems) console.error(`main.mo:${range.start.line + 1}: ${message}`);
if (problems.length > 0) process.exit(1);

writeFileSync(new URL("../../../build/motoko.wasm", import.meta.url), motoko.wasm("main.mo", "ic").wasm);
