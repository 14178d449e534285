import { Actor, HttpAgent } from "@icp-sdk/core/agent";
import { createTransport } from "nodemailer";
import { type _SERVICE, type Error as HubError, idlFactory } from "../../build/bindings/hub.did.ts";
import type { Config } from "./config.ts";
import { Refusal } from "./refusal.ts";
import { CODE_DIGITS, codeOf, identityOf, isCodeOf, readCode } from "./secret.ts";

export type Verdict = { verified: true } | { verified: false; attemptsLeft: number };

interface Letter {
  email: string;
  expiresAtMs: number;
  tries: number;
}

const MAX_TRIES = 3;
const SMTP_TIMEOUT_MS = 15_000;

/** The two steps of an email check. The hub keeps the count of mails and attempts, and the expiry. */
export class Checks {
  private readonly hub: _SERVICE;
  private readonly smtp: ReturnType<typeof createTransport>;
  /** The hub gives an address once. While the mail server is down it waits here, by ticket. */
  private readonly unsent = new Map<string, Letter>();

  constructor(
    private readonly config: Config,
    private readonly log: (line: string) => void,
  ) {
    const { icUrl: host, rootKey, secret, smtpUrl: url } = config;
    const agent = HttpAgent.createSync({ host, rootKey, identity: identityOf(secret), retryTimes: 1 });
    this.hub = Actor.createActor<_SERVICE>(idlFactory, { agent, canisterId: config.hub });
    const timeout = SMTP_TIMEOUT_MS;
    this.smtp = createTransport({ url, connectionTimeout: timeout, greetingTimeout: timeout, socketTimeout: timeout });
  }

  async send(ticket: Uint8Array): Promise<void> {
    const key = Buffer.from(ticket).toString("hex");
    const letter = this.takeUnsent(key) ?? (await this.takeFromHub(ticket));
    try {
      await this.smtp.sendMail(this.compose(letter, codeOf(this.config.secret, ticket)));
    } catch (error) {
      const { code, command, responseCode = 0 } = error as { code?: string; command?: string; responseCode?: number };
      // The server's own words often quote the address, so they stay out of the log.
      this.log(`the mail server did not take a mail: ${[code, command, responseCode || ""].join(" ").trim()}`);
      if (command === "RCPT TO" && responseCode >= 500) {
        throw new Refusal(422, "The mail server refused this address. Check it for typing mistakes.");
      }
      if (++letter.tries < MAX_TRIES) this.unsent.set(key, letter);
      throw new Refusal(502, "The code could not be mailed just now. Try again in a moment.");
    }
  }

  async confirm(ticket: Uint8Array, typed: string): Promise<Verdict> {
    const digits = readCode(typed);
    // A slip of the finger that cannot be a guess costs no attempt.
    if (!digits) throw new Refusal(400, `The code has ${CODE_DIGITS} digits.`);
    const correct = isCodeOf(this.config.secret, ticket, digits);
    // A refusal must not depend on `correct`: the hub counts no attempt on a ticket that is not sent yet.
    const settled = await this.ask(this.hub.settle_email_check({ ticket, correct }));
    return "Verified" in settled ? { verified: true } : { verified: false, attemptsLeft: settled.Wrong.attempts_left };
  }

  private takeUnsent(key: string): Letter | undefined {
    for (const [other, { expiresAtMs }] of this.unsent) if (expiresAtMs <= Date.now()) this.unsent.delete(other);
    const letter = this.unsent.get(key);
    this.unsent.delete(key);
    return letter;
  }

  private async takeFromHub(ticket: Uint8Array): Promise<Letter> {
    const { email, expires_at } = await this.ask(this.hub.take_email_check({ ticket }));
    return { email, expiresAtMs: Number(expires_at / 1_000_000n), tries: 0 };
  }

  private compose({ email, expiresAtMs }: Letter, code: string) {
    const minutes = Math.max(1, Math.round((expiresAtMs - Date.now()) / 60_000));
    const site = new URL(this.config.hubOrigins[0] as string).host;
    return {
      from: this.config.from,
      // As an object, the address is one mailbox. As a string it would be parsed as a list.
      to: { name: "", address: email },
      subject: "Your code to confirm this email address",
      headers: { "Auto-Submitted": "auto-generated" },
      text: [
        `Your code is ${code.slice(0, 4)} ${code.slice(4)}`,
        `Enter it at ${site}. It works once, for ${minutes} ${minutes === 1 ? "minute" : "minutes"}.`,
        "Give it to nobody else. If you did not ask for it, you can ignore this mail.",
      ].join("\n\n"),
    };
  }

  private async ask<T>(call: Promise<{ Ok: T } | { Err: HubError }>): Promise<T> {
    const answer = await call.catch((error: Error) => {
      this.log(`the hub did not answer: ${error.message.split("\n", 1)[0]}`);
      throw new Refusal(502, "The mail service cannot reach the hub just now. Try again in a moment.");
    });
    if ("Ok" in answer) return answer.Ok;
    const [cause] = Object.keys(answer.Err.cause[0] ?? {});
    if (cause === "NotFound") throw new Refusal(410, "This code has expired or is used up. Ask for a new one.");
    if (cause === "NotAllowed" || cause === "NoMailer") {
      this.log("the hub does not accept this mailer: put its principal in the hub's settings");
      throw new Refusal(503, "The mail service is not set up for this hub. Tell the hub's operator.");
    }
    throw new Refusal(cause === "RateLimited" ? 429 : 409, answer.Err.message);
  }
}
