import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { after, test } from "node:test";
import { type DelegationChain, DelegationIdentity, Ed25519KeyIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { inspect, ok, pickAccount, World } from "../world/index.ts";
import { AppPage, base64, connected, GOOGLE_SCOPE, jsonFile, meet, serveApp } from "./test-app.ts";
import { approve, button, closing, signInWithGoogle } from "./window.ts";
import { bytes, chainOf, listCallback, publicKeyOf, redirected, redirectUrl } from "./wire.ts";

const world = await World.start();
after(() => world.stop());

const MINUTE_NS = 60n * 10n ** 9n;
const minutesLeft = (expiration) => (BigInt(expiration) - BigInt(Date.now()) * 1_000_000n + MINUTE_NS / 2n) / MINUTE_NS;

test("the stock client and the legacy client get the same principal, at any address of the hub", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const hubWindow = await app.start("stock", { path: "/", keys: ["email", "no_such_key"] });
  await signInWithGoogle(visitor, hubWindow, account);
  await approve(hubWindow);
  const stock = await app.received();
  assert.deepEqual(stock.values, { email });

  await approve(await app.start("legacy"));
  const legacy = await app.verify((await app.outcome()).delegationChain, stock.certifiedAttributes);
  assert.equal(legacy.principal, stock.principal);

  const cancelled = await app.start("legacy");
  await button(cancelled, "Continue").waitFor();
  await closing(cancelled, button(cancelled, "Cancel").click());
  assert.equal((await app.failure()).message, "UserInterrupt");
});

test("the legacy client does the 1-click flow", async (t) => {
  const { app, account } = await meet(world, t);
  const { principal } = await connected(world, account, app.origin);
  const hubWindow = await app.start("legacy", { path: "/?openid=https://accounts.google.com" });
  await closing(hubWindow, pickAccount(hubWindow, account));
  assert.equal(await app.principal(), principal);
});

test("a client that speaks the wire format", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const { login, principal } = await connected(world, account, app.origin, ["email"]);
  const hubWindow = await app.start("wire");
  await app.outcome();
  const key = Ed25519KeyIdentity.generate();

  await t.test("learns the standards and permissions without a sign-in", async () => {
    const { supportedStandards } = (await app.rpc("icrc25_supported_standards")).result;
    assert.deepEqual(
      supportedStandards.map(({ name }) => name),
      ["ICRC-25", "ICRC-29", "ICRC-34", "ICRC-95", "ICRC-167"],
    );
    for (const method of ["icrc25_permissions", "icrc25_request_permissions"]) {
      const { scopes } = (await app.rpc(method, { scopes: [{ method: "icrc34_delegation" }] })).result;
      assert.deepEqual(scopes[0], { scope: { method: "icrc34_delegation" }, state: "ask_on_use" });
    }
  });

  await t.test("gets an error for an unknown method and for bad parameters", async () => {
    assert.equal((await app.rpc("icrc49_call_canister", {})).error.code, 2000);
    const { error } = await app.rpc("ii-icrc3-attributes", { keys: ["email"], nonce: "AAAA" });
    assert.deepEqual(error, { code: -32602, message: "nonce must be 32 bytes in base64." });
  });

  await t.test("hears that there are no notifications, by the code that makes a stock client hide them", async () => {
    for (const params of [{}, { icrc95DerivationOrigin: app.origin }]) {
      const { error } = await app.rpc("ii_notification_consent", params);
      assert.deepEqual(error, { code: -32601, message: "Attribute Hub does not send notifications." });
    }
  });

  let delegationChain: DelegationChain;
  await t.test("gets a delegation with its targets and lifetime, though the window was reloaded", async () => {
    const params = {
      publicKey: publicKeyOf(key),
      targets: [world.hub.id.toText()],
      maxTimeToLive: String(90n * MINUTE_NS),
    };
    const reply = app.rpc("icrc34_delegation", params);
    await app.rpc("icrc25_permissions");
    await hubWindow.reload();
    await signInWithGoogle(visitor, hubWindow, account);
    const { result } = await reply;
    assert.deepEqual(result.signerDelegation[0].delegation.targets, params.targets);
    assert.equal(minutesLeft(result.signerDelegation[0].delegation.expiration), 90n);
    delegationChain = chainOf(result);
  });

  await t.test("gets single attributes, asked for alone", async () => {
    const { attributes } = (await app.rpc("ii_attributes", { attributes: ["email"] })).result;
    const verified = await app.verify(delegationChain, { singles: attributes }, { target: world.hub.id });
    assert.deepEqual([verified.principal, verified.values], [principal, { email }]);
    await inspect(hubWindow, "done");
  });

  await t.test("gets an app session after another click, which mints delegations until it is revoked", async () => {
    const reply = app.rpc("ii_session_delegation", { sessionPublicKey: publicKeyOf(key) });
    await approve(hubWindow);
    const { result } = await reply;
    assert.deepEqual(result.signerDelegation[0].delegation.targets, [world.hub.id.toText()]);
    const session = world.hub.actor(DelegationIdentity.fromDelegation(key, chainOf(result)));
    const session_key = Ed25519KeyIdentity.generate().getPublicKey().toDer();
    const { user_key, expiration } = ok(await session.app_prepare_delegation({ session_key }));
    assert.equal(Principal.selfAuthenticating(user_key).toText(), principal);
    assert.equal(ok(await session.app_get_delegation({ session_key, expiration })).delegation.expiration, expiration);
    ok(await session.app_revoke_session());
    assert.deepEqual(await session.app_prepare_delegation({ session_key }), { Err: { NoSuchSession: null } });
  });

  const silently = async (page, query = "") => {
    await page.start("wire", { path: `/authorize?prompt=none${query}` });
    await page.outcome();
    return page.rpc("icrc34_delegation", { publicKey: publicKeyOf(key) });
  };

  await t.test(
    "gets a delegation with prompt=none only as a connected app, with a login and the hinted person, and only answered keys",
    async () => {
      // The app has signed out above, so it takes the person once more.
      const signedIn = app.rpc("icrc34_delegation", { publicKey: publicKeyOf(key) });
      await approve(hubWindow);
      await signedIn;
      assert.equal(Principal.selfAuthenticating(bytes((await silently(app)).result.publicKey)).toText(), principal);
      const unanswered = await app.rpc("ii_attributes", { attributes: ["name", "email"] });
      assert.deepEqual(Object.keys(unanswered.result.attributes), ["email"]);
      const hinted = async (hint) => (await silently(app, `&hint=${hint}`)).error?.data;
      assert.deepEqual([await hinted(principal), await hinted("aaaaa-aa")], [undefined, { reason: "login_required" }]);

      const stranger = await new AppPage(world, visitor, await serveApp(world)).open();
      const unconnected = (await silently(stranger)).error;
      assert.deepEqual([unconnected.code, unconnected.data], [3002, { reason: "login_required" }]);
      ok(await login.actor.sign_out({ everywhere: true }));
      assert.deepEqual((await silently(app)).error, unconnected);
    },
  );
});

test("a derivation origin counts only once its file lists the app", async (t) => {
  const { visitor, app, account, email } = await meet(world, t);
  const home = await world.servePage();
  const { principal } = await connected(world, account, home.origin, ["email"]);
  const options = { keys: ["email"], derivationOrigin: `${home.origin.toUpperCase()}/` };
  home.files.set("/.well-known/ii-alternative-origins", jsonFile({ alternativeOrigins: ["https://other.example"] }));
  await app.start("stock", options);
  assert.ok((await app.failure()).message.includes(`${home.origin}/.well-known/ii-alternative-origins`));

  home.files.set("/.well-known/ii-alternative-origins", jsonFile({ alternativeOrigins: [app.origin] }));
  await app.open();
  await signInWithGoogle(visitor, await app.start("stock", options), account);
  const received = await app.received({ origin: home.origin });
  assert.deepEqual([received.principal, received.values], [principal, { email }]);
});

test("a redirect answers a batch in one update through the 1-click flow, with a hop through the page's key", async (t) => {
  const { app, account, email } = await meet(world, t);
  const callback = listCallback(app.site);
  const key = Ed25519KeyIdentity.generate();
  const nonce = new Uint8Array(randomBytes(32));
  const call = (id, method, params) => ({ jsonrpc: "2.0", id, method, params });
  const batch = [
    call(1, "icrc34_delegation", { publicKey: publicKeyOf(key) }),
    call(2, "ii-icrc3-attributes", { keys: [`${GOOGLE_SCOPE}:email`], nonce: base64(nonce) }),
    call(3, "ii_session_delegation", { sessionPublicKey: publicKeyOf(key) }),
    // Any site can make this link, so it cannot name a backend or a purpose for the app.
    call(4, "attribute_hub_authenticate", { publicKey: publicKeyOf(key), nonce: base64(nonce), backend: "aaaaa-aa" }),
  ];
  await world.replica.clearLog();
  await app.page.goto(redirectUrl(world, callback, batch, "?openid=google"), { waitUntil: "commit" });
  await pickAccount(app.page, account);
  const [delegation, attributes, session, extension] = await redirected(app.page, callback);
  assert.deepEqual(await world.replica.updateCalls(world.hub.id), ["sign_in_openid"]);
  assert.equal(extension.error.code, 2000);

  const hops = delegation.result.signerDelegation.map((hop) => hop.delegation.pubkey === publicKeyOf(key));
  assert.deepEqual(hops, [false, true]);
  const { values, principal } = await app.verify(chainOf(delegation.result), { bundle: attributes.result }, { nonce });
  assert.deepEqual(values, { [`${GOOGLE_SCOPE}:email`]: email });
  const asSession = world.hub.actor(DelegationIdentity.fromDelegation(key, chainOf(session.result)));
  const { user_key } = ok(await asSession.app_prepare_delegation({ session_key: key.getPublicKey().toDer() }));
  assert.equal(Principal.selfAuthenticating(user_key).toText(), principal);

  await t.test("and a stored login still waits for the person, whose refusal goes to the callback", async () => {
    await app.page.goto(redirectUrl(world, callback, batch[0]));
    await button(app.page, "Continue").waitFor();
    await button(app.page, "Cancel").click();
    const { id, error } = await redirected(app.page, callback);
    assert.deepEqual([id, error.code], [1, 3001]);
  });

  await t.test("and a callback that is not listed is never visited", async () => {
    await app.page.goto(redirectUrl(world, `${app.origin}/elsewhere`, batch[0]));
    await app.page.getByText(`${app.origin}/.well-known/ii-auth-callbacks, but that file does not list it`).waitFor();
    await inspect(app.page, "refused-callback");
    assert.ok(app.page.url().startsWith(world.hub.url));
  });
});

test("messages from another window, or from another origin in the app's window, are ignored", async (t) => {
  const { app } = await meet(world, t);
  const hubWindow = await app.start("wire");
  await app.outcome();
  const call = (id) => `{ jsonrpc: "2.0", id: "${id}", method: "icrc25_permissions" }`;

  // A frame of the app has the pinned origin and is another window.
  await app.page.evaluate(`{
    const frame = document.body.appendChild(document.createElement("iframe")).contentWindow;
    frame.eval('parent.hubWindow.postMessage(${call("frame")}, "*")');
  }`);
  await app.rpc("icrc25_permissions");
  assert.deepEqual(await app.page.evaluate('heard.filter(({ id }) => id === "frame")'), []);

  // The same window after it has gone to another site, which finds the hub's window by its name.
  await hubWindow.evaluate(
    'name = "hub"; window.seen = []; addEventListener("message", ({ data }) => seen.push(data.id))',
  );
  await app.page.goto((await world.servePage()).origin);
  const bad = '{ jsonrpc: "2.0", id: "stranger", method: "icrc34_delegation", params: {} }';
  await app.page.evaluate(`open("", "hub").postMessage(${bad}, "*")`);
  await hubWindow.waitForFunction(() => seen.includes("stranger"));
  assert.equal(await hubWindow.getByRole("alert").count(), 0, "a bad request that was read would be shown");
});
