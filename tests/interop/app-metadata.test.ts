// An app's own name, logo and policy links in the sign-in window.

import assert from "node:assert/strict";
import { after, type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import { connected, jsonFile, meet, serveApp } from "../browser/test-app.ts";
import { approve, button, mainButton, signInWithGoogle } from "../browser/window.ts";
import { forward, listen, pathOf } from "../world/http.ts";
import { inspect, PHONE, type Site, type SiteFile, World } from "../world/index.ts";

const world = await World.start();
after(() => world.stop());

const PATH = "/.well-known/ii-app-metadata";
const SHOP = {
  name: "Tea Shop",
  description: "Loose leaves from small gardens, at your door in two days",
  logo: "/logo",
  privacyPolicyUrl: "/privacy",
  termsOfServiceUrl: "https://legal.example/terms",
};
// A canvas can write neither of these. They are one colour, 2 and 1 pixels a side.
const AVIF = Buffer.from(
  "AAAAIGZ0eXBhdmlmAAAAAGF2aWZtaWYxbWlhZk1BMUEAAADybWV0YQAAAAAAAAAoaGRscgAAAAAAAAAAcGljdAAAAAAAAAAAAAAAAGxpYmF2" +
    "aWYAAAAADnBpdG0AAAAAAAEAAAAeaWxvYwAAAABEAAABAAEAAAABAAABGgAAAB4AAAAoaWluZgAAAAAAAQAAABppbmZlAgAAAAABAABhdjAx" +
    "Q29sb3IAAAAAamlwcnAAAABLaXBjbwAAABRpc3BlAAAAAAAAAAIAAAACAAAAEHBpeGkAAAAAAwgICAAAAAxhdjFDgSAAAAAAABNjb2xybmNs" +
    "eAABAA0ABgAAAAAXaXBtYQAAAAAAAAABAAEEAQKDBAAAACZtZGF0EgAKBzgANhAQ0GEyERZABhhhhAAAeUzry874e4CY",
  "base64",
);
const GIF = Buffer.from("47494638396101000100800000000000ffffff2c00000000010001000002024401003b", "hex");

const logoIn = (page: Page) => page.getByRole("img", { name: "The app's logo" });
const linkIn = (page: Page, name: string) => page.getByRole("link", { name, exact: true });
const nameIn = (page: Page, name = SHOP.name) => page.getByText(name, { exact: true });

function picture(type: string, body: Uint8Array | string): SiteFile {
  return { headers: { "content-type": type, "access-control-allow-origin": "*" }, body };
}

async function draw(page: Page, type: string, width: number, height: number): Promise<Buffer> {
  const address = await page.evaluate(
    ({ type, width, height }) => {
      const canvas = Object.assign(document.createElement("canvas"), { width, height });
      const context = canvas.getContext("2d");
      context.fillStyle = "#b4531a";
      context.ellipse(width / 2, height / 2, width / 2.5, height / 4, -0.7, 0, 7);
      context.fill();
      return canvas.toDataURL(type);
    },
    { type, width, height },
  );
  assert.ok(address.startsWith(`data:${type};`));
  return Buffer.from(address.split(",")[1], "base64");
}

async function meetShop(t: TestContext, document: object = SHOP, site?: Site) {
  const met = await meet(world, t, { site });
  const warnings: string[] = [];
  met.visitor.context.on("console", (message) => message.type() === "warning" && warnings.push(message.text()));
  met.app.site.files.set(PATH, jsonFile(document));
  met.app.site.files.set("/logo", picture("image/png", await draw(met.app.page, "image/png", 256, 256)));
  const nextWarning = async (): Promise<string> => {
    while (warnings.length === 0) await met.visitor.context.waitForEvent("console");
    return warnings.shift();
  };
  return { ...met, nextWarning };
}

/** An app that holds its file back until `release`, and notes the cookies that come with each download. */
async function slowSite() {
  const site = await serveApp(world);
  const downloads: { path: string; cookie: string | undefined }[] = [];
  let release: () => void;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const front = await listen(async (request, response) => {
    const path = pathOf(request);
    if (path === PATH || path === "/logo") downloads.push({ path, cookie: request.headers.cookie });
    if (path === PATH) await released;
    forward(request, response, site.port);
  });
  world.own(front);
  return { site: { ...site, origin: `http://localhost:${front.port}` }, downloads, release };
}

async function assertAddressLeads(hubWindow: Page, origin: string, name: string): Promise<void> {
  const lookOf = (element: Element): number[] => {
    const { fontSize, fontWeight } = getComputedStyle(element);
    return [Number.parseFloat(fontSize), Number(fontWeight)];
  };
  const address = await hubWindow.getByRole("heading", { level: 1 }).getByText(origin).evaluate(lookOf);
  const chosen = await nameIn(hubWindow, name).evaluate(lookOf);
  assert.ok(address[0] >= chosen[0] && address[1] >= chosen[1], `${address} against ${chosen}`);
}

test("each screen shows the app's name, logo and policies, and its address above all", async (t) => {
  const { visitor, app, account, email } = await meetShop(t);
  const check = async (hubWindow: Page, screen: string): Promise<void> => {
    await logoIn(hubWindow).waitFor();
    await hubWindow.getByText(SHOP.description).waitFor();
    assert.equal(await linkIn(hubWindow, "Privacy policy").getAttribute("href"), `${app.origin}/privacy`);
    assert.equal(await linkIn(hubWindow, "Terms of service").getAttribute("href"), SHOP.termsOfServiceUrl);
    await assertAddressLeads(hubWindow, app.origin, SHOP.name);
    await inspect(hubWindow, `app-${screen}`);
  };
  const hubWindow = await app.start("stock", { keys: ["email"] });
  await check(hubWindow, "sign-in");
  await signInWithGoogle(visitor, hubWindow, account);
  await mainButton(hubWindow).waitFor();
  await check(hubWindow, "consent");
  await approve(hubWindow);
  assert.deepEqual((await app.received()).values, { email });

  const again = await app.start("legacy");
  await check(again, "continue");
  await approve(again);
  await app.principal();

  // The policy that a request names is the one kept with the grant, so it is the only one offered.
  const named = await app.start("hub", { attributes: ["name"], privacyUrl: "https://legal.example/own" });
  await linkIn(named, "Terms of service").waitFor();
  await linkIn(named, "Its privacy policy").waitFor();
  assert.equal(await linkIn(named, "Privacy policy").count(), 0);
});

test("the app's text stays text, and in its own place", async (t) => {
  const name = `<img src=x onerror=alert(1)>שלום${"\u0301".repeat(8)}`;
  const description = `<a href="/">${"W".repeat(104)}</a>`;
  const { app } = await meetShop(t, { name, description });
  const hubWindow = await app.start("stock");
  await assertAddressLeads(hubWindow, app.origin, name);
  await hubWindow.getByText(description).waitFor();
  assert.equal(await hubWindow.locator("main img, main a").count(), 0);
  await inspect(hubWindow, "app-markup");
});

test("the file comes from the derivation origin, and only if that lists the app", async (t) => {
  const { app } = await meetShop(t, { name: "Never read" });
  const { site: main, downloads, release } = await slowSite();
  release();
  main.files.set(PATH, jsonFile({ name: "Main Shop" }));
  const refused = await app.start("wire");
  await app.outcome();
  const params = { publicKey: "MAEA", icrc95DerivationOrigin: main.origin };
  assert.equal((await app.rpc("icrc34_delegation", params)).error.code, 3000);
  await button(refused, "Continue with Google").waitFor();
  assert.deepEqual(downloads, []);

  main.files.set("/.well-known/ii-alternative-origins", jsonFile({ alternativeOrigins: [app.origin] }));
  const hubWindow = await app.start("stock", { derivationOrigin: main.origin });
  await assertAddressLeads(hubWindow, app.origin, "Main Shop");
  await hubWindow.getByRole("region", { name: "About the app" }).getByText(main.origin).waitFor();
});

test("a sign-in does not wait for a file that has yet to come, and a silent one asks for none", async (t) => {
  const { site, downloads } = await slowSite();
  const { visitor, app, account } = await meetShop(t, SHOP, site);
  const { principal } = await connected(world, account, app.origin);
  // Without its time limit the download stays open for as long as the test runs.
  await visitor.context.addInitScript("AbortSignal.timeout = () => new AbortController().signal");
  await signInWithGoogle(visitor, await app.start("stock"), account);
  assert.equal(await app.principal(), principal);
  await app.open();
  await app.start("stock", { path: "/authorize?prompt=none" });
  assert.equal(await app.principal(), principal);
  assert.equal(downloads.length, 1);
});

test("a file that comes late moves no button, and is fetched without cookies", async (t) => {
  const { site, downloads, release } = await slowSite();
  const name = "W".repeat(40);
  const { visitor, app } = await meetShop(t, { ...SHOP, name }, site);
  await visitor.context.addCookies([{ name: "who", value: "me", url: app.origin, sameSite: "None", secure: true }]);
  const hubWindow = await app.start("stock");
  await hubWindow.setViewportSize(PHONE);
  const before = await button(hubWindow, "Continue with Google").boundingBox();
  release();
  await logoIn(hubWindow).waitFor();
  assert.deepEqual(await button(hubWindow, "Continue with Google").boundingBox(), before);
  const { y, height } = await hubWindow.locator("p", { hasText: name }).boundingBox();
  assert.ok(y + height <= (await hubWindow.getByRole("heading").boundingBox()).y, "the name covers the address");
  assert.deepEqual(downloads, [
    { path: PATH, cookie: undefined },
    { path: "/logo", cookie: undefined },
  ]);
});

test("a void file leaves the address alone, tells the console why, and breaks nothing", async (t) => {
  const { visitor, app, account, nextWarning } = await meetShop(t, { ...SHOP, termsOfServiceUrl: "javascript:1" });
  const hubWindow = await app.start("stock");
  assert.match(await nextWarning(), /ii-app-metadata is ignored: it has a termsOfServiceUrl that does not use https/);
  await hubWindow.getByRole("heading", { name: `Sign in to ${app.origin}` }).waitFor();
  assert.equal((await nameIn(hubWindow).count()) + (await hubWindow.locator("main img, main a").count()), 0);
  await inspect(hubWindow, "app-plain");
  await signInWithGoogle(visitor, hubWindow, account);
  await app.principal();
  assert.deepEqual(visitor.pageErrors, []);
});

test("a logo", async (t) => {
  const { visitor, app, nextWarning } = await meetShop(t);
  const hubWindow = await app.start("wire");
  await app.outcome();
  app.rpc("icrc34_delegation", { publicKey: "MAEA" }).catch(() => {});
  await logoIn(hubWindow).waitFor();
  const showWith = async (logo: SiteFile): Promise<void> => {
    app.site.files.set("/logo", logo);
    await hubWindow.reload();
    await nameIn(hubWindow).waitFor();
  };
  const png = await draw(app.page, "image/png", 64, 64);
  const padded = (size: number): Buffer => Buffer.concat([png], size);

  await t.test("of each type is drawn anew, at most 512 pixels a side", async () => {
    for (const [logo, size] of [
      [picture("image/png", await draw(app.page, "image/png", 4096, 1024)), [512, 128]],
      [picture("IMAGE/JPEG; q=1", await draw(app.page, "image/jpeg", 300, 600)), [256, 512]],
      [picture("image/webp", await draw(app.page, "image/webp", 40, 30)), [40, 30]],
      [picture("image/gif", GIF), [1, 1]],
      [picture("image/avif", AVIF), [2, 2]],
      [picture("image/png", padded(1024 * 1024)), [64, 64]],
    ] as const) {
      await showWith(logo);
      const shown = await logoIn(hubWindow).evaluate(async (image: HTMLImageElement) => {
        await image.decode();
        return [image.src.split(",")[0], image.naturalWidth, image.naturalHeight];
      });
      assert.deepEqual(shown, ["data:image/png;base64", ...size]);
    }
  });

  await t.test("that cannot be used costs only the logo", async () => {
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>';
    app.site.files.set("/moved", picture("image/png", png));
    for (const [logo, cause] of [
      [picture("image/svg+xml", svg), /not served as one of/],
      [picture("image/png", svg), /not a picture/],
      [picture("image/png", padded(1024 * 1024 + 1)), /more than 1048576 bytes/],
      [picture("image/png", await draw(app.page, "image/png", 4097, 1)), /more than 4096 pixels/],
      [picture("image/png", await draw(app.page, "image/png", 1, 4097)), /more than 4096 pixels/],
      [{ headers: { "content-type": "image/png" }, body: png }, /must allow cross-origin requests/],
      [{ status: 302, headers: { location: "/moved", "access-control-allow-origin": "*" } }, /not redirect/],
    ] as const) {
      await showWith(logo);
      assert.match(await nextWarning(), cause);
      assert.deepEqual([await nameIn(hubWindow).count(), await logoIn(hubWindow).count()], [1, 0]);
    }
  });

  assert.deepEqual(visitor.pageErrors, []);
});
