// Which /.well-known/ii-app-metadata counts, and where it is looked for. These parts need no browser.

import assert from "node:assert/strict";
import { after, type TestContext, test } from "node:test";
import { type AppMetadata, fetchAppMetadata } from "../../src/web/src/protocol/app/metadata.ts";
import { listen } from "../world/http.ts";
import { type SiteFile, serveFiles } from "../world/site.ts";

const site = await serveFiles({});
after(() => site.stop());

const PATH = "/.well-known/ii-app-metadata";

function served(file: SiteFile): Promise<AppMetadata | undefined> {
  site.files.set(PATH, file);
  return fetchAppMetadata(site.origin);
}

const published = (document: object) => served(JSON.stringify(document));

test("every member is optional, unknown ones are ignored, and addresses may be relative", async () => {
  assert.deepEqual(Object.values(await published({ later: 1 })).filter(Boolean), []);
  const links = { privacyPolicyUrl: "/privacy", termsOfServiceUrl: "https://legal.example/terms" };
  assert.deepEqual(await published({ name: " Tea\r\n\tShop ", description: "Leaves", logo: "a.png", ...links }), {
    name: "Tea Shop",
    description: "Leaves",
    logoUrl: `${site.origin}/a.png`,
    privacyPolicyUrl: `${site.origin}/privacy`,
    termsOfServiceUrl: "https://legal.example/terms",
  });
  assert.equal((await served('\ufeff{"name": "Saved on Windows"}')).name, "Saved on Windows");
  assert.equal((await served('{"name": "Full"}'.padEnd(8192))).name, "Full");
});

test("names in any script are taken, counted in code points", async () => {
  for (const name of ["🍵".repeat(40), "چای\u200cخانه", "שלום!\u200f", "👩\u200d🍳", "a \u2067ב \u2066c\u2069\u2069"]) {
    assert.equal((await published({ name })).name, name);
  }
  assert.equal((await published({ description: "🍵".repeat(120) })).description, "🍵".repeat(120));
});

test("one bad member voids the file, and is named", async () => {
  const badText: [unknown[], string][] = [
    [[7, null, ["a"]], "is not a text"],
    [["", " \n", "\u200b\u200e", "\u2066\u2069", "\u3164"], "is blank"],
    [[..."\0\b\x0e\x1f\x7f\x85\x9f\u202a\u202b\u202c\u202d\u202e\ufeff"].map((mark) => `a${mark}b`), "holds a control"],
    [["a\u2066", "a\u2067", "a\u2068", "a\u2069", "\u2069a\u2066"], "has unbalanced"],
  ];
  const badLink: [unknown[], string][] = [
    [["http://legal.example/", "javascript:alert(1)", "data:text/html,x", "http://localhost:1/"], "does not use https"],
    [["https://"], "is not an address"],
    [[""], "is blank"],
  ];
  const elsewhere = ["https://cdn.example/a.png", "//cdn.example/a.png", `${site.origin}@cdn.example/`];
  const bad: Record<string, [unknown[], string][]> = {
    name: [...badText, [["a".repeat(41), "a".padEnd(41)], "is longer than 40"]],
    description: [...badText, [["a".repeat(121)], "is longer than 120"]],
    logo: [[[...elsewhere, `blob:${site.origin}/a`, "data:image/png,x"], "is not on"]],
    privacyPolicyUrl: badLink,
    termsOfServiceUrl: badLink,
  };
  for (const [member, rules] of Object.entries(bad)) {
    for (const [values, cause] of rules) {
      for (const value of values) {
        const refusal = new RegExp(`has a ${member} that ${cause}`);
        await assert.rejects(published({ name: "Good", [member]: value }), refusal, JSON.stringify(value));
      }
    }
  }
});

test("a missing file is no error, and any other that cannot be used says why", async () => {
  assert.equal(await served({ status: 404, body: '{"name": "Not found"}' }), undefined);
  site.files.set("/moved", '{"name": "Moved"}');
  for (const [file, cause] of [
    [{ status: 302, headers: { location: "/moved" } }, /not redirect/],
    [{ status: 500, body: "{}" }, /status 500/],
    ["{}".padEnd(8193), /more than 8192 bytes/],
    ["<html>", /not a JSON object/],
    ["[]", /not a JSON object/],
    ["null", /not a JSON object/],
    [Buffer.from('{"name": "Caf\xe9"}', "latin1"), /in UTF-8/],
  ] as const) {
    await assert.rejects(served(file), cause);
  }
});

test("a file that never ends is given up on", { timeout: 60_000 }, async (t) => {
  const server = await listen((_, response) => response.write("{"));
  t.after(() => server.stop());
  await assert.rejects(fetchAppMetadata(`http://127.0.0.1:${server.port}`), /cannot be read/);
});

/** Stands in for the network. Each answer is a status, a body, or null for none at all. */
async function askGateways(t: TestContext, origin: string, answers: (number | string | null)[]) {
  const hosts: string[] = [];
  const fake = t.mock.method(globalThis, "fetch", async (file: string) => {
    const answer = answers[hosts.push(new URL(file).host) - 1];
    if (answer === null) throw new TypeError("Failed to fetch");
    return typeof answer === "number" ? new Response("", { status: answer }) : new Response(answer);
  });
  const metadata = await fetchAppMetadata(origin).catch(() => undefined);
  fake.mock.restore();
  return { hosts, metadata };
}

test("a canister is asked at each certifying gateway, until one answers 200 or 404", async (t) => {
  const all = ["abc.ic0.app", "abc.icp0.io", "abc.icp.net"];
  for (const origin of ["https://abc.icp.net", "https://abc.ic0.app", "https://abc.raw.icp0.io"]) {
    const { hosts, metadata } = await askGateways(t, origin, [400, null, '{"logo": "/a.png"}']);
    assert.deepEqual([hosts, metadata.logoUrl], [all, "https://abc.icp.net/a.png"]);
  }
  for (const last of [404, "<html>", "{}".padEnd(8193)]) {
    const asked = await askGateways(t, "https://abc.icp0.io", [503, last, '{"name": "Too late"}']);
    assert.deepEqual(asked, { hosts: all.slice(0, 2), metadata: undefined });
  }
  for (const host of ["app.example", "abc.icp0.io.example", "a.b.icp0.io", "abc.icp0.io:8443"]) {
    assert.deepEqual((await askGateways(t, `https://${host}`, [503])).hosts, [host]);
  }
});
