import { randomBytes } from "node:crypto";
import { readConfig } from "../../src/mailer/config.ts";
import { type Mailer, startMailer } from "../../src/mailer/server.ts";
import { type Canisters, ok } from "./canisters.ts";
import type { Hub } from "./hub.ts";
import { Inbox } from "./mail.ts";
import { Provider, type ProviderOptions } from "./provider.ts";
import { type PageOptions, type Site, servePage } from "./site.ts";

/** What runs around a hub, on any network: the demo and the tests share it. */
export class Services {
  private readonly running: { stop(): Promise<void> }[] = [];

  constructor(
    readonly hub: Hub,
    /** Acts as the controller of every canister, who is the hub's admin. */
    readonly canisters: Canisters,
  ) {}

  /** Starts a provider and sets it on the hub. */
  async addProvider(options: ProviderOptions): Promise<Provider> {
    const provider = this.own(await Provider.start(options, `${this.hub.url}/callback`));
    ok(await this.hub.admin.set_provider(provider.config));
    return provider;
  }

  /** Starts the mailer with an SMTP server of its own, and sets it on the hub. */
  async addMailer(): Promise<{ mailer: Mailer; inbox: Inbox; environment: Record<string, string> }> {
    const inbox = this.own(await new Inbox().start());
    const environment = {
      MAILER_SECRET: randomBytes(32).toString("hex"),
      MAILER_PORT: "0",
      HUB_CANISTER_ID: this.hub.id.toText(),
      HUB_ORIGINS: this.hub.url,
      IC_URL: this.hub.network.url,
      IC_ROOT_KEY: Buffer.from(this.hub.network.rootKey).toString("hex"),
      SMTP_URL: `smtp://127.0.0.1:${inbox.port}`,
      MAIL_FROM: "Attribute Hub <codes@example.com>",
    };
    const mailer = this.own(await startMailer(readConfig(environment)));
    const change = { Set: { id: mailer.id, url: mailer.url } };
    await this.hub.changeSettings({ mailer: [change] });
    return { mailer, inbox, environment };
  }

  /** A page on a fresh origin. */
  async servePage(options?: PageOptions): Promise<Site> {
    return this.own(await servePage(options));
  }

  /** Has `stop` stop this too. */
  own<T extends { stop(): Promise<void> }>(service: T): T {
    this.running.push(service);
    return service;
  }

  async stop(): Promise<void> {
    await Promise.all(this.running.splice(0).map((service) => service.stop()));
  }
}
