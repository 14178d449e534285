import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { asFigures } from "../../src/web/src/protocol/figures.ts";
import { readPhone } from "../../src/web/src/state/phone.ts";
import { sees } from "../agent/panel.ts";
import { reachConsent } from "../browser/test-app.ts";
import { answer, approve, mainButton, question } from "../browser/window.ts";
import { built, inspect, ROOT, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const output = (program, ...args) => execFileSync(program, args, { cwd: ROOT, encoding: "utf8" });

test("for each region's example numbers the page agrees with Python's phonenumbers", () => {
  const examples = JSON.parse(output(built("peers/bin/python"), "tests/interop/phone_examples.py"));
  assert.ok(examples.length > 1000);
  const differing = examples.flatMap(({ region, national, international }) =>
    [national, international].flatMap(([typed, expected]) => {
      const { text, shown } = readPhone(typed, region);
      return shown && text === expected ? [] : [`${region} ${typed} as ${text}, not ${expected}`];
    }),
  );
  assert.deepEqual(differing, []);
});

test("the canister's numbering plans are those of the pages", () => {
  const table = readFileSync(join(ROOT, "src/hub/src/registry/phone/plans.tsv"), "utf8");
  assert.equal(table, output(process.execPath, "--import", "tsx", "scripts/lib/numbering-plans.ts"));
});

test("the page reads the digits of every script that the browser can write", () => {
  const systems = Intl.supportedValuesOf("numberingSystem").filter((system) => system !== "hanidec");
  assert.ok(systems.length > 50);
  for (const numberingSystem of systems) {
    const written = (9876543210).toLocaleString("en", { numberingSystem, useGrouping: false });
    assert.equal(asFigures(`\u202a${written}\u200b\u202c`), "9876543210", numberingSystem);
  }
});

test("the page makes no number of two, of one that is shown backwards, or of one with no country", () => {
  for (const [typed, country] of [
    ["030 5550100 / 01", "DE"],
    ["030 5550100 ext. 12", "DE"],
    ["\u202e030 5550100", "DE"],
    ["030 5550100", undefined],
  ] as const) {
    assert.equal(readPhone(typed, country).shown, undefined, typed);
  }
  assert.equal(readPhone("030 / 5550100", "DE").text, "+49305550100");
});

test("a national number is completed by the chosen country, and the hub names what is wrong with one that is not", async (t) => {
  const { app, hubWindow } = await reachConsent(world, t, { attributes: ["phone_number"] });
  const phone = question(hubWindow, "Phone number");
  const isRefused = async (typed, reason) => {
    await answer(hubWindow, { "Phone number": typed });
    await mainButton(hubWindow).click();
    await sees(hubWindow.getByRole("alert"), reason);
  };
  await isRefused("044 555 01 00", "any country");
  await phone.getByRole("combobox").selectOption("Switzerland (+41)");
  await sees(phone, "Read as +41 44 555 01 00.");
  await isRefused("044 555 01", "too short");
  await isRefused("044 555 01 00 / 01", "two numbers");
  await answer(hubWindow, { "Phone number": "\u202a٠٤٤ ٥٥٥ ٠١ ٠٠\u202c" });
  await inspect(hubWindow, "consent-phone");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { phone_number: "+41445550100" });
});
