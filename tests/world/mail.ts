import { EventEmitter, once } from "node:events";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";
import { escapeHtml, plainPage } from "./html.ts";
import { type Listening, listen } from "./http.ts";

export interface Mail {
  /** The recipients in the SMTP envelope. */
  to: string[];
  subject: string;
  text: string;
  /** As the mail shows it: "1234 5678". */
  code: string;
  raw: string;
}

/** An SMTP server on loopback that keeps what it gets and passes nothing on. */
export class Inbox extends EventEmitter<{ mail: [Mail] }> {
  readonly mails: Mail[] = [];
  /** Recipients that the server refuses for good. */
  readonly unknownRecipients = new Set<string>();
  port = 0;
  private readonly taken = new Set<Mail>();
  private server?: SMTPServer;

  /** After `stop`, it comes back on the same port. */
  async start(): Promise<this> {
    this.server = new SMTPServer({
      disabledCommands: ["AUTH", "STARTTLS"],
      disableReverseLookup: true,
      closeTimeout: 1,
      onRcptTo: ({ address }, _, done) =>
        done(this.unknownRecipients.has(address) ? new Error("No such mailbox") : undefined),
      onData: (stream, { envelope }, done) => {
        const to = envelope.rcptTo.map(({ address }) => address);
        buffer(stream)
          .then((raw) => this.receive(to, raw))
          .then(() => done(), done);
      },
    });
    // A client that hangs up is no failure of the server.
    const listener = this.server.on("error", () => {}).listen(this.port, "127.0.0.1");
    await once(listener, "listening");
    this.port = (listener.address() as AddressInfo).port;
    return this;
  }

  async stop(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    if (server) await new Promise<void>((closed) => server.close(closed));
  }

  /** The oldest mail to this address that no earlier call has returned. Waits for one. */
  async next(address: string): Promise<Mail> {
    const signal = AbortSignal.timeout(20_000);
    for (;;) {
      const mail = this.mails.find((mail) => mail.to.includes(address) && !this.taken.has(mail));
      if (mail) {
        this.taken.add(mail);
        return mail;
      }
      await once(this, "mail", { signal }).catch(() => Promise.reject(new Error(`no mail came for ${address}`)));
    }
  }

  /** A page that shows the mail, newest first. */
  servePage(): Promise<Listening> {
    return listen((_, response) => {
      const articles = this.mails.map(
        ({ to, subject, text }) =>
          `<article><h2>${escapeHtml(subject)}</h2>To ${escapeHtml(to.join(", "))}<pre>${escapeHtml(text)}</pre></article>`,
      );
      const note = '<p class="note">All mail of the demo ends here. Reload the page to see new mail.</p>';
      const page = plainPage("Demo mail", note + (articles.reverse().join("") || "<p>No mail yet.</p>"));
      response.writeHead(200, { "content-type": "text/html" }).end(page);
    });
  }

  private async receive(to: string[], raw: Buffer): Promise<void> {
    const { subject = "", text = "" } = await PostalMime.parse(raw);
    const mail = { to, subject, text, code: /\d{4} \d{4}/.exec(text)?.[0] ?? "", raw: raw.toString() };
    this.mails.push(mail);
    this.emit("mail", mail);
  }
}
