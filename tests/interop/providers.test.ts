import assert from "node:assert/strict";
import { after, test } from "node:test";
import { redirectPath, storedIssuer, toForm } from "../../src/web/src/state/admin/provider-form.ts";
import { button, dialog, newPerson, openAs, row, sees, submit } from "../agent/panel.ts";
import { meet } from "../browser/test-app.ts";
import { approve, closing } from "../browser/window.ts";
import { inspect, NOTHING_NAMED, ok, World } from "../world/index.ts";
import { logInAtDjango, logInAtOidcProvider, SECRET, startDjango, startOidcProvider, ZOE } from "./stock-providers.ts";

const world = await World.start();
after(() => world.stop());

const CLIENTS = { public: { token_endpoint_auth_method: "none" }, confidential: { client_secret: SECRET } };
const updates = () => world.replica.updateCalls(world.hub.id);

/** For the length of the test. */
async function setProvider(t, { issuer }, client_id, name = "Work") {
  const client_secret = client_id === "confidential" ? [SECRET] : [];
  ok(
    await world.hub.admin.set_provider({
      ...NOTHING_NAMED,
      issuer,
      name,
      client_id,
      client_secret,
      flow: [{ Code: null }],
    }),
  );
  t.after(() => world.hub.admin.remove_provider({ issuer }));
}

/** From an app's page to the provider's first. */
async function reachProvider(t, options = {}) {
  const { visitor, app } = await meet(world, t);
  await world.replica.clearLog();
  const hubWindow = await app.start("hub", { attributes: ["verified_email", "name"], ...options });
  const providerWindow = await visitor.popup(() => button(hubWindow, "Continue with Work").click());
  return { visitor, app, hubWindow, providerWindow };
}

async function assertZoeSignsIn({ app, hubWindow }) {
  await approve(hubWindow);
  const { values } = await app.received();
  assert.deepEqual(values, { verified_email: ZOE.email, name: ZOE.name });
}

for (const client of ["public", "confidential"]) {
  test(`oidc-provider on its defaults signs in with email and name, as a ${client} client`, async (t) => {
    await setProvider(t, await startOidcProvider(world, CLIENTS), client);
    const journey = await reachProvider(t);
    await logInAtOidcProvider(journey.providerWindow, "zoe");
    await assertZoeSignsIn(journey);
  });

  test(`django-oauth-toolkit signs in with email and name, as a ${client} client`, async (t) => {
    await setProvider(t, await startDjango(world), client);
    const journey = await reachProvider(t);
    await logInAtDjango(journey.providerWindow);
    await assertZoeSignsIn(journey);
  });
}

test("where a public client has CORS the page redeems the code, and the hub still reads userinfo itself", async (t) => {
  const provider = await startOidcProvider(world, CLIENTS, { clientBasedCORS: () => true });
  await setProvider(t, provider, "public");
  const journey = await reachProvider(t);
  await logInAtOidcProvider(journey.providerWindow, "zoe");
  await assertZoeSignsIn(journey);
  assert.ok(!(await updates()).includes("redeem_code"));
  const callers = (wanted) =>
    new Set(provider.requests.filter(({ path }) => path === wanted).map(({ fromPage }) => fromPage));
  assert.deepEqual([callers("/token"), callers("/me")], [new Set([true]), new Set([false])]);
});

test("a 1-click sign-in that takes the window to the provider works with the code flow", async (t) => {
  // The hub's window goes straight there only if the provider promises to show its page.
  const provider = await startOidcProvider(world, CLIENTS, {
    discovery: { prompt_values_supported: ["select_account"] },
  });
  await setProvider(t, provider, "confidential");
  const { visitor, app } = await meet(world, t);
  await visitor.context.route(/\/auth\?.*prompt=/, (route) =>
    route.fulfill({ status: 302, headers: { location: route.request().url().replace("&prompt=select_account", "") } }),
  );
  const hubWindow = await app.start("hub", {
    attributes: ["verified_email", "name"],
    directOpenIdAuth: provider.issuer,
  });
  await logInAtOidcProvider(hubWindow, "zoe");
  await assertZoeSignsIn({ app, hubWindow });
});

test("a code that comes on another provider's path, or under another issuer or none, goes nowhere", async (t) => {
  const [asked, other] = [await startOidcProvider(world, CLIENTS), await startOidcProvider(world, CLIENTS)];
  await setProvider(t, asked, "public");
  await setProvider(t, other, "public", "Other");
  for (const [redirectUri, iss] of [
    [other.redirectUri, asked.issuer],
    [`${world.hub.url}/callback`, asked.issuer],
    [asked.redirectUri, other.issuer],
    [asked.redirectUri, undefined],
  ]) {
    const { visitor, app } = await meet(world, t);
    const hubWindow = await app.start("hub", { attributes: ["email"] });
    const request = visitor.context.waitForEvent("request", (request) => request.url().includes("/auth?"));
    const providerWindow = await visitor.popup(() => button(hubWindow, "Continue with Work").click());
    const state = new URL((await request).url()).searchParams.get("state");
    await providerWindow.getByPlaceholder("Enter any login").waitFor();
    await world.replica.clearLog();
    const answer = new URLSearchParams({ state, code: "a-code-of-the-other", ...(iss && { iss }) });
    await closing(providerWindow, providerWindow.goto(`${redirectUri}?${answer}`, { waitUntil: "commit" }));
    await sees(hubWindow.getByRole("alert"), "That answer did not come from Work");
    assert.deepEqual(await updates(), []);
  }
  assert.deepEqual(
    [...asked.requests, ...other.requests].filter(({ path }) => path === "/token"),
    [],
  );
});

test("a provider's own reason is shown as text, whether it refuses the person or the code", async (t) => {
  const provider = await startOidcProvider(world, { confidential: { client_secret: "another secret" } });
  await setProvider(t, provider, "confidential");
  const { visitor, hubWindow, providerWindow } = await reachProvider(t);
  await logInAtOidcProvider(providerWindow, "zoe");
  await sees(hubWindow.getByRole("alert"), /invalid_client: client authentication failed/);

  await visitor.context.route(/\/auth\?/, (route) => {
    const state = new URL(route.request().url()).searchParams.get("state");
    const answer = new URLSearchParams({
      state,
      error: "access_denied",
      error_description: "<b>Not</b> assigned to this app",
    });
    return route.fulfill({ status: 302, headers: { location: `${provider.redirectUri}?${answer}` } });
  });
  await button(hubWindow, "Continue with Work").click();
  await sees(hubWindow.getByRole("alert"), "It said: “<b>Not</b> assigned to this app”");
  await inspect(hubWindow, "provider-refusal");
});

test("the admin page foretells the issuer and the redirect path of every form of Entra", async () => {
  const local = { ...world.google.config, flow: [{ Code: null }] };
  for (const issuer of [
    "https://login.microsoftonline.com/common/v2.0",
    "https://login.microsoftonline.com/organizations/",
    "https://login.microsoftonline.com/consumers/v2.0/.well-known/openid-configuration",
    "https://login.microsoftonline.us/{tenantid}/v2.0",
    "https://login.partner.microsoftonline.cn/organizations/v2.0",
  ]) {
    const set = ok(await world.hub.admin.set_provider({ ...local, issuer }));
    ok(await world.hub.admin.remove_provider({ issuer: set.issuer }));
    assert.deepEqual(
      [storedIssuer(issuer), redirectPath({ ...toForm(undefined), issuer })],
      [set.issuer, set.code_flow[0].redirect_path],
    );
  }
});

test("the admin page adds a provider with the code flow, never shows its secret, and a new name changes nothing else", async (t) => {
  const provider = await startOidcProvider(world, CLIENTS);
  t.after(() => world.hub.admin.remove_provider({ issuer: provider.issuer }));
  const admin = await newPerson(world);
  await world.hub.changeSettings({ admins: [[ok(await admin.actor.get_me()).admin_id]] });
  const { page } = await openAs(world, t, admin, "/admin");
  const field = (label) => dialog(page).getByLabel(label);
  const stored = async () => ({ ...(await world.hub.admin.list_providers()).at(-1), keys_fetched_at: [] });

  await button(page, "Add a provider").click();
  await dialog(page).getByRole("combobox").first().selectOption("Another OpenID provider");
  await field("Issuer").fill(`${provider.issuer}/.well-known/openid-configuration`);
  assert.equal(await dialog(page).locator("code").innerText(), provider.redirectUri);
  await field("Name on the button").fill("Intranet");
  await field("Client ID").fill("confidential");
  await field("Client secret").fill(SECRET);
  await dialog(page).getByText("More settings").click();
  await field("Scopes").fill("email, profile phone");
  await inspect(page, "admin-add-code-provider");
  await submit(page, "Save");
  await sees(row(page, "Intranet"), provider.redirectUri);
  await inspect(page, "admin-code-provider");
  const added = await stored();
  assert.equal(added.scope, "openid email profile phone");

  await button(page, "Edit Intranet").click();
  assert.equal(await field("Client secret").inputValue(), "");
  await field("Name on the button").fill("Work");
  await submit(page, "Save");
  assert.deepEqual(await stored(), { ...added, name: "Work" });
  const journey = await reachProvider(t);
  await logInAtOidcProvider(journey.providerWindow, "zoe");
  await assertZoeSignsIn(journey);
});
