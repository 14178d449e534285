import { readFileSync } from "node:fs";
import type { TestContext } from "node:test";
import { IDL } from "@icp-sdk/core/candid";
import { Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import type { Browser, BrowserContextOptions } from "playwright-core";
import { type AppRequest, init } from "../../build/bindings/hub.did.ts";
import { launchChromium, Visitor } from "./browser.ts";
import { Canisters } from "./canisters.ts";
import { shiftClock } from "./clock.ts";
import { Hub, type Login } from "./hub.ts";
import { built } from "./paths.ts";
import { type Account, GOOGLE, type Provider } from "./provider.ts";
import { Services } from "./services.ts";
import { StandIn } from "./stand-in.ts";
import { serveWorkingPages } from "./working-pages.ts";

const NO_CONFIG = IDL.encode(init({ IDL }), [[]]);

/**
 * The release Wasm on a stand-in of its own, with a provider under Google's name. One per test file:
 * `const world = await World.start(); after(() => world.stop());`
 * With HUB_PAGES=dist the browser gets the hub's pages from src/web/dist.
 */
export class World extends Services {
  google!: Provider;
  private browser?: Promise<Browser>;
  private readonly visitors = new Set<Visitor>();
  private advancedMs = 0;

  private constructor(
    hub: Hub,
    readonly replica: StandIn,
    canisters: Canisters,
  ) {
    super(hub, canisters);
  }

  static async start(): Promise<World> {
    const module = readFileSync(built("hub.wasm.gz"));
    const replica = await StandIn.start();
    let world: World | undefined;
    try {
      const controller = Ed25519KeyIdentity.generate();
      const canisters = new Canisters(replica, controller);
      const id = await canisters.deploy(module, NO_CONFIG);
      await replica.idle();
      const front = process.env.HUB_PAGES === "dist" ? await serveWorkingPages(replica, id) : undefined;
      const url = `http://${id}.localhost:${front?.port ?? new URL(replica.url).port}`;
      world = new World(new Hub(replica, id, url, controller), replica, canisters);
      if (front) world.own(front);
      world.google = await world.addProvider(GOOGLE);
      return world;
    } catch (error) {
      await (world ?? replica).stop();
      throw error;
    }
  }

  /** Adds an account at Google that no other test has used, and returns its key. */
  newAccount(claims: Account = {}): { account: string; name: string; email: string } {
    const number = this.google.accounts.size + 1;
    const account = `person${number}`;
    const all = { name: `Person ${number}`, email: `${account}@example.com`, email_verified: true, ...claims };
    this.google.accounts.set(account, all);
    return { account, name: all.name, email: all.email };
  }

  /** Signs in with Google, without a browser. */
  signIn(account: string, app?: AppRequest): Promise<Login> {
    return this.hub.signIn(this.google, account, app);
  }

  /** A fresh browser profile that closes with the test. */
  async visit(test: Pick<TestContext, "after">, options?: BrowserContextOptions): Promise<Visitor> {
    this.browser ??= launchChromium();
    const visitor = await Visitor.start(await this.browser, options);
    this.visitors.add(visitor);
    test.after(() => {
      this.visitors.delete(visitor);
      return visitor.close();
    });
    return visitor;
  }

  /** Moves every clock ahead: the replica's, the browsers', and this process's with its providers. */
  async advance(ms: number, stepMs?: number): Promise<void> {
    await this.replica.advance(ms, stepMs);
    shiftClock(ms);
    this.advancedMs += ms;
    for (const visitor of this.visitors) await visitor.syncClock();
  }

  async upgradeHub(): Promise<void> {
    await this.canisters.install(this.hub.id, readFileSync(built("hub.wasm.gz")), NO_CONFIG, "upgrade");
    await this.replica.idle();
  }

  override async stop(): Promise<void> {
    const closed = this.browser?.then((browser) => browser.close());
    await Promise.allSettled([closed, super.stop(), this.replica.stop()]);
    shiftClock(-this.advancedMs);
    this.advancedMs = 0;
  }
}
