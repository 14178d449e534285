import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import {
  type Browser,
  type BrowserContext,
  type BrowserContextOptions,
  chromium,
  type LaunchOptions,
  type Page,
} from "playwright-core";
import { clockOffset } from "./clock.ts";
import { isLoopback } from "./http.ts";
import { Passkeys } from "./passkeys.ts";
import { ROOT } from "./paths.ts";

export const PHONE = { width: 360, height: 740 };
export const DESKTOP = { width: 1100, height: 800 };

const CONTEXT: BrowserContextOptions = { viewport: DESKTOP, locale: "en-US", timezoneId: "UTC" };

export function launchChromium(): Promise<Browser> {
  return chromium.launch(chromiumOptions());
}

/** The first of these programs that is installed. */
export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

function chromiumOptions(): LaunchOptions {
  const executablePath = process.env.CHROMIUM ?? findOnPath("chromium", "chromium-browser", "google-chrome");
  if (!executablePath) throw new Error("Chromium is needed: install it, or set CHROMIUM to its path");
  return {
    executablePath,
    args: [
      "--disable-background-networking",
      "--disable-gpu",
      "--no-pings",
      "--no-proxy-server",
      "--host-resolver-rules=MAP *.localhost 127.0.0.1, MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  };
}

/** One person's browser profile: its own storage, cookies and passkeys. */
export class Visitor {
  readonly passkeys = new Passkeys();
  /** Uncaught exceptions and breaches of a Content-Security-Policy, from every window. */
  readonly pageErrors: string[] = [];
  private readonly offLoopback: string[] = [];

  private constructor(readonly context: BrowserContext) {
    context.setDefaultTimeout(20_000);
    context.on("request", (request) => {
      if (!isLoopback(request.url())) this.offLoopback.push(request.url());
    });
    context.on("weberror", (error) => this.pageErrors.push(String(error.error())));
    context.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) this.pageErrors.push(message.text());
    });
  }

  static async start(browser: Browser, options: BrowserContextOptions = {}): Promise<Visitor> {
    return Visitor.in(await browser.newContext({ ...CONTEXT, ...options }));
  }

  /** In a Chromium of its own, whose settings say that `origin` may not save data on the device. */
  static async blockingSiteData(origin: string): Promise<Visitor> {
    const profile = mkdtempSync(join(tmpdir(), "hub-profile-"));
    const BLOCK = 2;
    const cookies = { [`${origin},*`]: { setting: BLOCK } };
    mkdirSync(join(profile, "Default"));
    const preferences = { profile: { content_settings: { exceptions: { cookies } } } };
    writeFileSync(join(profile, "Default/Preferences"), JSON.stringify(preferences));
    process.once("exit", () => rmSync(profile, { recursive: true, force: true }));
    return Visitor.in(await chromium.launchPersistentContext(profile, { ...chromiumOptions(), ...CONTEXT }));
  }

  private static async in(context: BrowserContext): Promise<Visitor> {
    // tsx wraps named functions in a call to this, also those that a test sends into a page.
    await context.addInitScript("globalThis.__name = (target) => target");
    const visitor = new Visitor(context);
    await visitor.syncClock();
    return visitor;
  }

  async open(url: string): Promise<Page> {
    const page = await this.context.newPage();
    await this.passkeys.attach(page);
    await page.goto(url);
    return page;
  }

  /** The window that `action` opens. */
  async popup(action: () => Promise<unknown>): Promise<Page> {
    const [page] = await Promise.all([this.context.waitForEvent("page"), action()]);
    // A remembered sign-in can close the window before the authenticator is there.
    await this.passkeys.attach(page).catch((error) => (page.isClosed() ? undefined : Promise.reject(error)));
    return page;
  }

  async syncClock(): Promise<void> {
    if (clockOffset() !== 0) await this.context.clock.setSystemTime(Date.now());
  }

  /** Fails if any page asked for anything off loopback. */
  async close(): Promise<void> {
    await this.context.close();
    assert.deepEqual(this.offLoopback, [], "a page asked for something off loopback");
  }
}

/** On a provider's page. `account` is a key of `Provider.accounts`. */
export function pickAccount(page: Page, account: string): Promise<void> {
  return page.locator(`button[name="account"][value="${account}"]`).click({ noWaitAfter: true });
}

export function cancelAtProvider(page: Page): Promise<void> {
  return page.locator('button[name="cancel"]').click({ noWaitAfter: true });
}

/** Fails on any violation that axe finds, and on a page that scrolls sideways. */
export async function assertAccessible(page: Page): Promise<void> {
  if (!(await page.evaluate("'axe' in globalThis"))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ preload: false })");
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  assert.deepEqual(found, []);
  const overflow = await page.evaluate<number>("document.documentElement.scrollWidth - innerWidth");
  assert.ok(overflow <= 0, `the page is ${overflow} px wider than the window`);
}

/** Saves build/screenshots/<name>.png, and returns its path. */
export async function screenshot(page: Page, name: string): Promise<string> {
  const path = join(ROOT, "build/screenshots", `${name}.png`);
  await page.screenshot({ path, fullPage: true, animations: "disabled" });
  return path;
}

/** `assertAccessible` at desktop width in light and at phone width in dark. SCREENSHOTS=1 adds pictures, and the two other looks. */
export async function inspect(page: Page, name: string): Promise<void> {
  const before = page.viewportSize() ?? DESKTOP;
  const looks = [
    ["desktop", DESKTOP, "light"],
    ["phone", PHONE, "dark"],
    ["desktop", DESKTOP, "dark"],
    ["phone", PHONE, "light"],
  ] as const;
  for (const [look, size, colorScheme] of process.env.SCREENSHOTS ? looks : looks.slice(0, 2)) {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme });
    if (process.env.SCREENSHOTS) await screenshot(page, `${name}-${look}-${colorScheme}`);
    await assertAccessible(page);
  }
  await page.setViewportSize(before);
  await page.emulateMedia({ colorScheme: null });
}
