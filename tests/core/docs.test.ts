import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const bare = (code) => code.replace(/^\s*\/\/[/!]/gm, "").replace(/\s+/g, "");

const root = new URL("../../", import.meta.url);
const pages = [
  "README.md",
  ...readdirSync(new URL("docs", root)).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

test("every code sample is an excerpt of a file that the tests compile or run", () => {
  const samples = pages.flatMap((page) => [
    ...read(page).matchAll(/(?:<!-- from (\S+) -->\n)?```(rust|ts|motoko)\n(.*?)```/gs),
  ]);
  assert.equal(new Set(samples.map(([, , language]) => language)).size, 3);
  for (const [, source, , code] of samples) assert.ok(source && bare(read(source)).includes(bare(code)), code);
});

test("every link between the pages leads to a file", () => {
  for (const page of pages) {
    for (const [, target] of read(page).matchAll(/(?:\]\(|src=")(?!https?:|#)([^)"#]+)/g)) {
      assert.ok(existsSync(new URL(target, new URL(page, root))), `${page}: ${target}`);
    }
  }
});

test("every error code is documented", () => {
  const codes = [...read("src/verify/src/error.rs").matchAll(/#\[error\(.*\n\s+(\w+)/g)].map(([, code]) => code);
  const guides = read("docs/verifying.md") + read("docs/issuing.md");
  assert.ok(codes.includes("WrongOrigin"));
  for (const code of codes) assert.ok(guides.includes(`\`${code}\``), code);
});
