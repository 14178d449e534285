import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { type TestContext, test } from "node:test";
import { ROOT } from "../world/paths.ts";

/** Runs the lint on a tree of these files. */
function lint(t: TestContext, files: Record<string, string>): { status: number | null; problems: string[] } {
  const tree = mkdtempSync(join(tmpdir(), "web-layers-"));
  t.after(() => rmSync(tree, { recursive: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(tree, path)), { recursive: true });
    writeFileSync(join(tree, path), text);
  }
  const command = ["--import", "tsx", "scripts/lib/web-layers.ts", tree];
  const { status, stderr } = spawnSync(process.execPath, command, { cwd: ROOT, encoding: "utf8" });
  return { status, problems: stderr.split("\n").filter(Boolean) };
}

const component = (script: string): string => `<script lang="ts">${script}</script>`;

test("imports that point down or sideways pass, and so does text that only looks like an import", (t) => {
  const result = lint(t, {
    "pages/home.ts": 'import { mount } from "svelte"; import Home from "../screens/Home.svelte";',
    "screens/Home.svelte": `${component('import "../state/form.svelte.ts"; import "./Row.svelte";')}
      <p>import "../pages/home.ts"</p>`,
    "screens/Row.svelte": component('import icon from "./icon.svg"; import "../state/form.svelte.ts";'),
    "state/form.svelte.ts": 'import type { Call } from "../protocol/rpc.ts";',
    "protocol/rpc.ts": '// import "../state/form.svelte.ts";\nconst text = \'import("../pages/home.ts")\';',
    "hub/types.ts": 'export type * from "../../bindings/hub.did.ts";',
  });
  assert.deepEqual(result, { status: 0, problems: [] });
});

test("an import that points up fails, however it is written", (t) => {
  const up = "../pages/home.ts";
  const importers = {
    "hub/dynamic.ts": `export const load = () => \`\${import("${up}")}\`;`,
    "hub/effect.ts": `import "${up}";`,
    "hub/inline-type.ts": `type Home = import("${up}").Home;`,
    "protocol/named.ts": `import { home } from "${up}";`,
    "protocol/re-export.ts": `export * as home from "${up}";`,
    "screens/Markup.svelte": `{#await import("${up}")}Loading{/await}`,
    "screens/Module.svelte": `<script module lang="ts">export { home } from "${up}";</script>`,
    "screens/Script.svelte": component(`import type { Home } from "${up}";`),
    "state/type-only.svelte.ts": `import type { Home } from "${up}";`,
  };
  const problems = Object.keys(importers).map(
    (file) => `${file} imports "${up}", which points up from ${dirname(file)} to pages`,
  );
  assert.deepEqual(lint(t, { "pages/home.ts": "", ...importers }), { status: 1, problems });
});

test("a circle within a layer fails, also through a type or an import with no ending", (t) => {
  const result = lint(t, {
    "state/a.ts": 'import "./b.ts";',
    "state/b.ts": 'import type { C } from "./c";',
    "state/c.ts": 'export * from "./d.js";',
    "state/d.ts": 'import "./b.ts";',
  });
  const circle = "state/b.ts -> state/c.ts -> state/d.ts -> state/b.ts";
  assert.deepEqual(result, { status: 1, problems: [`state/d.ts imports "./b.ts", which closes a circle: ${circle}`] });
});

test("a file in no layer fails", (t) => {
  const problems = ["helpers/Row.svelte", "hub.ts"].map(
    (file) => `${file} is in no layer: move it into one of pages, screens, state, protocol, hub`,
  );
  assert.deepEqual(lint(t, { "helpers/Row.svelte": "", "hub.ts": "", "hub/actor.ts": "" }), { status: 1, problems });
});

test("a component below the screens fails, and so does any Svelte below the state", (t) => {
  const result = lint(t, {
    "hub/me.svelte.ts": "",
    "protocol/rpc.ts": 'import "svelte/store";',
    "state/Row.svelte": "",
  });
  const problems = [
    "hub/me.svelte.ts is reactive state, which hub must not hold",
    'protocol/rpc.ts imports "svelte/store", which protocol must not use',
    "state/Row.svelte is a component, which state must not hold",
  ];
  assert.deepEqual(result, { status: 1, problems });
});

test("a folder with no source fails, so that a wrong path cannot pass", (t) => {
  const { status, problems } = lint(t, { "hub/notes.txt": "" });
  assert.equal(status, 1);
  assert.match(problems.join("\n"), /holds no \.ts or \.svelte file$/);
});
