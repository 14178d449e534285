import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { readConfig } from "../../src/mailer/config.ts";
import { identityOf } from "../../src/mailer/secret.ts";
import { ROOT } from "../world/paths.ts";

const GOOD = {
  MAILER_SECRET: "0f".repeat(32),
  MAILER_PORT: "0",
  HUB_CANISTER_ID: "rrkah-fqaaa-aaaaa-aaaaq-cai",
  HUB_ORIGINS: "https://id.example.org",
  IC_URL: "http://127.0.0.1:8000",
  SMTP_URL: "smtp://user:password@127.0.0.1:2525",
  MAIL_FROM: "codes@example.org",
};

const start = (env) => spawn(process.execPath, ["--import", "tsx", "src/mailer/main.ts"], { cwd: ROOT, env });

test("values are read as people paste them", () => {
  const config = readConfig({
    ...GOOD,
    MAILER_SECRET: `${"0F".repeat(32)}\r\n`,
    MAILER_PORT: "",
    HUB_ORIGINS: "HTTPS://ID.Example.org/, https://other.example.org:443",
    MAIL_FROM: '"Hub, Inc." <codes@example.org>',
  });
  assert.deepEqual(config.secret, new Uint8Array(32).fill(15));
  assert.equal(config.port, 8025);
  assert.deepEqual(config.hubOrigins, ["https://id.example.org", "https://other.example.org"]);
  assert.deepEqual(config.from, { name: "Hub, Inc.", address: "codes@example.org" });
});

test("a wrong value is named by its variable, and is not quoted", () => {
  const wrong = {
    MAILER_SECRET: "hunter2",
    MAILER_PORT: "65536",
    HUB_CANISTER_ID: "hunter2",
    HUB_ORIGINS: "*",
    IC_URL: "localhost:8000",
    IC_ROOT_KEY: "3081",
    SMTP_URL: "imap://user:hunter2@127.0.0.1",
    MAIL_FROM: "a@example.org, b@example.org",
  };
  for (const [name, value] of Object.entries(wrong)) {
    assert.throws(
      () => readConfig({ ...GOOD, [name]: value }),
      ({ message }: Error) => message.startsWith(`${name} is wrong: it takes`) && !message.includes(value),
    );
  }
});

test("plain SMTP off loopback must upgrade to TLS", () => {
  const requiresTls = (SMTP_URL) => new URL(readConfig({ ...GOOD, SMTP_URL }).smtpUrl).searchParams.get("requireTLS");
  assert.equal(requiresTls("smtp://user:password@mail.example.org:587"), "true");
  assert.equal(requiresTls(GOOD.SMTP_URL), null);
});

test("with nothing set, the service names every missing variable and fails", async () => {
  const child = start({});
  const [errors, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
  assert.equal(code, 1);
  const missing = Object.keys(GOOD).filter((name) => name !== "MAILER_PORT");
  assert.deepEqual(errors.match(/^\w+(?= is not set)/gm), missing);
});

test("the service prints its principal, a second one on its port says so, and SIGTERM ends it", async (t) => {
  const child = start(GOOD);
  t.after(() => child.kill());
  const line = String((await once(child.stdout, "data"))[0]);
  assert.ok(line.includes(identityOf(readConfig(GOOD).secret).getPrincipal().toText()), line);
  const second = start({ ...GOOD, MAILER_PORT: /127\.0\.0\.1:(\d+)/.exec(line)?.[1] });
  assert.match(await text(second.stderr), /^MAILER_PORT cannot be used/);
  child.kill("SIGTERM");
  assert.deepEqual(await once(child, "exit"), [0, null]);
});
