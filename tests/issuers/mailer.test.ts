// The mailer against the real hub and a real SMTP server.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { readConfig } from "../../src/mailer/config.ts";
import { codeOf } from "../../src/mailer/secret.ts";
import { startMailer } from "../../src/mailer/server.ts";
import { listen } from "../world/http.ts";
import { ok, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());
const { mailer, inbox, environment } = await world.addMailer();

async function post(path, body, url = mailer.url) {
  const response = await fetch(url + path, { method: "POST", body: JSON.stringify(body) });
  return { status: response.status, ...((await response.json()) as object) } as Record<string, unknown>;
}

const newPerson = () => world.signIn(world.newAccount().account);

async function open(email, person?) {
  const { actor } = person ?? (await newPerson());
  const started = ok<{ ticket: Uint8Array }>(await actor.start_email_check({ email }));
  const ticket = Buffer.from(started.ticket).toString("hex");
  return {
    ticket: started.ticket,
    send: (url?) => post("/send", { ticket }, url),
    confirm: (code, url?) => post("/confirm", { ticket, code }, url),
    async isVerified() {
      const claims = ok<{ name: string; value: { Text?: string } }[]>(await actor.list_claims());
      return claims.some(({ name, value }) => name === "verified_email" && value.Text === email);
    },
  };
}

async function mailed(email, person?) {
  const check = await open(email, person);
  assert.deepEqual(await check.send(), { status: 200 });
  const mail = await inbox.next(email);
  return { ...check, mail, code: mail.code, wrong: mail.code.replace(/^\d/, (digit) => `${(Number(digit) + 1) % 10}`) };
}

async function anotherMailer(t, changes) {
  const log: string[] = [];
  const other = await startMailer(readConfig({ ...environment, ...changes }), (line) => log.push(line));
  t.after(other.stop);
  return { url: other.url, log };
}

const VERIFIED = { status: 200, verified: true };

test("a mailed code verifies the address, and works once", async () => {
  const check = await mailed("once@example.org");
  assert.match(check.mail.text, /works once, for 10 minutes/);
  assert.equal(await check.isVerified(), false);
  assert.deepEqual(await check.confirm(check.code), VERIFIED);
  assert.equal(await check.isVerified(), true);
  assert.equal((await check.confirm(check.code)).status, 410);
});

test("a ticket sends one mail, and its code fits no other ticket", async () => {
  const [first, second] = [await mailed("first@example.org"), await mailed("second@example.org")];
  assert.equal((await first.send()).status, 410);
  assert.equal(inbox.mails.filter(({ to }) => to.includes("first@example.org")).length, 1);
  assert.equal((await second.confirm(first.code)).verified, false);
});

test("a code is taken as people type it, and a slip in its length costs no attempt", async () => {
  const person = await newPerson();
  const fullWidth = (code) => code.replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit)));
  const ways = [(code) => code.replace(" ", ""), (code) => ` ${code.replace(" ", "-")}\n`, fullWidth];
  for (const [index, typed] of ways.entries()) {
    const check = await mailed(`typed${index}@example.org`, person);
    assert.deepEqual(await check.confirm(typed(check.code)), VERIFIED);
  }
  const check = await mailed("slip@example.org", person);
  assert.deepEqual(await check.confirm(check.code.slice(1)), { status: 400, message: "The code has 8 digits." });
  assert.equal((await check.confirm(check.wrong)).attemptsLeft, 4);
});

test("five wrong codes end a check, also when they come at once", async () => {
  const check = await mailed("guessed@example.org");
  const answers = await Promise.all(Array.from({ length: 7 }, () => check.confirm(check.wrong)));
  assert.deepEqual(answers.map(({ status, attemptsLeft }) => attemptsLeft ?? status).sort(), [0, 1, 2, 3, 4, 410, 410]);
  assert.equal((await check.confirm(check.code)).status, 410);
  assert.equal(await check.isVerified(), false);
});

test("before the mail is sent, the right code gets the same answer as a wrong one", async () => {
  const check = await open("unsent@example.org");
  const code = codeOf(readConfig(environment).secret, check.ticket);
  const wrong = code === "00000000" ? "00000001" : "00000000";
  assert.deepEqual(await check.confirm(code), await check.confirm(wrong));
  await check.send();
  assert.deepEqual(await check.confirm(code), VERIFIED);
});

test("mail is limited for each address, whoever asks, and for each person", async () => {
  const person = await newPerson();
  for (let count = 0; count < 5; count++) await open("flooded@example.org", person);
  await assert.rejects(open("Flooded+tag@example.org"), /RateLimited/);
  for (let count = 0; count < 5; count++) await open(`other${count}@example.org`, person);
  await assert.rejects(open("eleventh@example.org", person), /RateLimited/);
});

test("an address stays one recipient and adds no header", async () => {
  const person = await newPerson();
  for (const email of ["o'brien+news&more@example.org", "=?utf-8?q?x=0d=0abcc?=@example.org", "zoë@example.org"]) {
    const { mail } = await mailed(email, person);
    assert.deepEqual(mail.to, [email]);
    assert.doesNotMatch(mail.raw, /^bcc/im);
  }
  for (const email of ["a@example.org\r\nBcc: b@example.org", "a@example.org, b@example.org"]) {
    await assert.rejects(open(email, person), /InvalidValue/);
  }
});

test("while the mail server is down the person is told, and the same ticket works once it is back", async (t) => {
  const { url, log } = await anotherMailer(t, {});
  const [patient, hasty] = [await open("patient@example.org"), await open("hasty@example.org")];
  await inbox.stop();
  const refused = await patient.send(url);
  const repeated = [await hasty.send(url), await hasty.send(url), await hasty.send(url), await hasty.send(url)];
  await inbox.start();
  assert.deepEqual(refused, { status: 502, message: "The code could not be mailed just now. Try again in a moment." });
  assert.deepEqual(
    repeated.map(({ status }) => status),
    [502, 502, 502, 410],
  );
  assert.match(log[0], /mail server did not take a mail/);

  assert.deepEqual(await patient.send(url), { status: 200 });
  // Through the other process, as after a restart: a code needs nothing but the secret.
  assert.deepEqual(await patient.confirm((await inbox.next("patient@example.org")).code), VERIFIED);
});

test("an address that the mail server refuses is reported to the person, and stays out of the log", async (t) => {
  const { url, log } = await anotherMailer(t, {});
  inbox.unknownRecipients.add("nobody@example.org");
  assert.equal((await (await open("nobody@example.org")).send(url)).status, 422);
  assert.deepEqual(log, ["the mail server did not take a mail: EENVELOPE RCPT TO 550"]);
});

test("a mailer with another secret can neither get an address nor settle a check", async (t) => {
  const { url, log } = await anotherMailer(t, { MAILER_SECRET: "ab".repeat(32) });
  assert.equal((await (await open("taken@example.org")).send(url)).status, 503);
  const check = await mailed("settled@example.org");
  assert.equal((await check.confirm(check.code, url)).status, 503);
  assert.match(log[0], /put its principal in the hub's settings/);
});

test("a hub that does not answer gives a plain message", async (t) => {
  const broken = await listen((_, response) => response.writeHead(503).end());
  t.after(broken.stop);
  const { url } = await anotherMailer(t, { IC_URL: `http://127.0.0.1:${broken.port}` });
  assert.match(String((await post("/send", { ticket: "00" }, url)).message), /cannot reach the hub/);
});

test("only the hub's origin may call from a browser", async () => {
  const ask = (method, origin) => fetch(`${mailer.url}/send`, { method, headers: { origin } });
  const allowed = await ask("OPTIONS", world.hub.url);
  assert.deepEqual([allowed.status, allowed.headers.get("access-control-allow-origin")], [204, world.hub.url]);
  for (const method of ["OPTIONS", "POST"]) {
    const refused = await ask(method, world.google.url);
    assert.deepEqual([refused.status, refused.headers.get("access-control-allow-origin")], [403, null]);
  }
});

test("a bad request is refused with its cause, and never reaches the hub", async () => {
  await world.replica.clearLog();
  for (const [path, init, status, cause] of [
    ["/send", { method: "GET" }, 405, /POST/],
    ["/other", { body: "{}" }, 404, /send/],
    ["/send", { body: "ticket=00" }, 400, /JSON/],
    ["/send", { body: "null" }, 400, /ticket/],
    ["/send", { body: '{"ticket":"xyz"}' }, 400, /hex/],
    ["/confirm", { body: '{"ticket":"00","code":12345678}' }, 400, /text/],
    ["/send", { body: `{"ticket":"00"}${" ".repeat(10_240)}` }, 413, /1024 bytes/],
  ] as const) {
    const response = await fetch(mailer.url + path, { method: "POST", ...init });
    assert.equal(response.status, status);
    assert.match(((await response.json()) as { message: string }).message, cause);
  }
  assert.deepEqual(await world.replica.updateCalls(world.hub.id), []);
});

test("a code expires after ten minutes", async () => {
  const [early, late] = [await mailed("early@example.org"), await mailed("late@example.org")];
  await world.advance(9 * 60_000);
  assert.deepEqual(await early.confirm(early.code), VERIFIED);
  await world.advance(61_000);
  assert.deepEqual(await late.confirm(late.code), {
    status: 410,
    message: "This code has expired or is used up. Ask for a new one.",
  });
  assert.equal(await late.isVerified(), false);
});
