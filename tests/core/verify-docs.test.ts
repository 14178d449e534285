import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const bare = (code) => code.replace(/^\s*\/\/[/!]/gm, "").replace(/\s+/g, "");

for (const page of ["docs/verifying.md", "docs/issuing.md"]) {
  test(`every sample in ${page} is an excerpt of the file that it names`, () => {
    const samples = [...read(page).matchAll(/(?:<!-- from (\S+) -->\n)?```(?:rust|ts)\n(.*?)```/gs)];
    assert.ok(samples.length > 0);
    for (const [, source, code] of samples) assert.ok(source && bare(read(source)).includes(bare(code)), code);
  });
}

test("every error code is documented", () => {
  const codes = [...read("src/verify/src/error.rs").matchAll(/#\[error\(.*\n\s+(\w+)/g)].map(([, code]) => code);
  const pages = read("docs/verifying.md") + read("docs/issuing.md");
  assert.ok(codes.includes("WrongOrigin"));
  for (const code of codes) assert.ok(pages.includes(`\`${code}\``), code);
});
