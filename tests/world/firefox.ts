// A stock Firefox, driven over WebDriver BiDi. Playwright needs a build of its own.

import { once } from "node:events";
import { connect } from "node:net";
import puppeteer, { type Browser, type BrowserContext, type Page } from "puppeteer-core";
import { DESKTOP, findOnPath } from "./browser.ts";
import { listen } from "./http.ts";

const TIMEOUT_MS = 30_000;

/** What the driver changes for its own convenience, put back as Firefox comes. */
const AS_SHIPPED = {
  "dom.disable_open_during_load": true,
  "network.cookie.cookieBehavior": 5,
};

const FOR_TESTS = {
  // Loopback names need no look-up, so nothing else can be reached.
  "network.dns.disabled": true,
  "security.webauth.webauthn_enable_softtoken": true,
  "security.webauth.webauthn_enable_usbtoken": false,
};

/** With one virtual authenticator, which all its windows share. */
export async function launchFirefox(preferences: Record<string, unknown> = {}): Promise<Browser> {
  const executablePath = process.env.FIREFOX ?? findOnPath("firefox-esr", "firefox");
  if (!executablePath) throw new Error("Firefox is needed: install it, or set FIREFOX to its path");
  const { port, stop } = await listen(() => {});
  await stop();
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath,
    args: ["--marionette"],
    defaultViewport: DESKTOP,
    timeout: 90_000,
    extraPrefsFirefox: { ...AS_SHIPPED, ...FOR_TESTS, "marionette.port": port, ...preferences },
  });
  try {
    await addAuthenticator(port);
    return browser;
  } catch (error) {
    await browser.close();
    throw error;
  }
}

/** BiDi has no command for this. Firefox's older protocol, Marionette, has: JSON after its length and a colon. */
async function addAuthenticator(port: number): Promise<void> {
  const socket = connect(port, "127.0.0.1");
  const [greeting] = await once(socket, "data");
  if (!String(greeting).includes("marionetteProtocol")) throw new Error(`Firefox greeted with ${greeting}`);
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const options = { protocol: "ctap2", transport: "internal", ...abilities };
  const command = JSON.stringify([0, 1, "WebAuthn:AddVirtualAuthenticator", options]);
  socket.write(`${command.length}:${command}`);
  const [reply] = await once(socket, "data");
  // Closing the socket would end the BiDi session too.
  socket.on("error", () => {}).unref();
  const [, , error] = JSON.parse(String(reply).replace(/^\d+:/, ""));
  if (error) throw new Error(`Firefox added no authenticator: ${error.message}`);
}

/** The window that `action` opens. */
export async function popupOf(context: BrowserContext, action: () => Promise<unknown>): Promise<Page> {
  const known = new Set(context.targets());
  await action();
  const isNew = (target: ReturnType<Page["target"]>): boolean => target.type() === "page" && !known.has(target);
  const target = await context.waitForTarget(isNew, { timeout: TIMEOUT_MS });
  return (await target.page()) as Page;
}

/** Clicks the button or link whose text starts so, once it takes clicks. That may close its window. */
export async function press(page: Page, text: string, within: "body" | "dialog" = "body"): Promise<void> {
  const isLive = "not(ancestor-or-self::*[@aria-disabled='true'])";
  const control = `::-p-xpath(//${within}//*[self::button or self::a][starts-with(normalize-space(), "${text}")][${isLive}])`;
  const element = await page.waitForSelector(control, { visible: true, timeout: TIMEOUT_MS });
  await element?.click().catch((error) => {
    if (!/no such frame|closed|destroyed|discarded/i.test(error.message)) throw error;
  });
}

export async function waitForText(page: Page, text: string): Promise<void> {
  await page.waitForSelector(`::-p-xpath(//body[contains(., "${text}")])`, { timeout: TIMEOUT_MS });
}
