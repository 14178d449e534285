// An app's page with every client in it. A test names the one that the button runs.

import { AuthClient as LegacyClient } from "@dfinity/auth-client";
import { AuthClient } from "@icp-sdk/auth/client";
import { Actor, HttpAgent } from "@icp-sdk/core/agent";
import { AttributesIdentity } from "@icp-sdk/core/identity";
import { Principal } from "@icp-sdk/core/principal";
import { authenticate, finishRedirect } from "../../src/client/src/index.ts";

const page = window as unknown as Record<string, unknown>;
const base64 = (bytes) => btoa(String.fromCharCode(...bytes));
const randomNonce = () => crypto.getRandomValues(new Uint8Array(32));

function backendAs({ id, host, rootKey }, identity?) {
  const idl = ({ IDL }) => {
    const result = (ok) => IDL.Variant({ Ok: ok, Err: IDL.Record({ message: IDL.Text }) });
    return IDL.Service({
      nonce: IDL.Func([], [result(IDL.Vec(IDL.Nat8))]),
      register: IDL.Func([], [result(IDL.Reserved)]),
      greet: IDL.Func([], [IDL.Text], ["query"]),
    });
  };
  const agent = HttpAgent.createSync({ host, identity, rootKey: Uint8Array.from(rootKey) });
  return Actor.createActor(idl, { agent, canisterId: id });
}

/** The backend's nonce, one that the test releases by calling `sendNonce`, or a random one. */
function nonceFor({ greeter, lateNonce }) {
  if (greeter)
    return backendAs(greeter)
      .nonce()
      .then(({ Ok }) => Ok);
  if (!lateNonce) return randomNonce();
  return new Promise((resolve, reject) => {
    page.sendNonce = () => resolve(randomNonce());
    page.failNonce = () => reject(new Error("the backend is down"));
  });
}

async function greeting(greeter, identity) {
  if (!greeter) return undefined;
  const backend = backendAs(greeter, identity);
  const { Err } = await backend.register();
  return Err ? Err.message : backend.greet();
}

/** Each is made before the click and gives the click's handler, as an app would set it up. */
const clients = {
  hub: (options) => async () => {
    const controller = new AbortController();
    page.abort = () => controller.abort();
    const signedIn = await authenticate({ ...options, nonce: nonceFor(options), signal: controller.signal });
    const { delegationChain, certifiedAttributes, identityWithAttributes } = signedIn;
    return { delegationChain, certifiedAttributes, greeting: await greeting(options.greeter, identityWithAttributes) };
  },

  stock({ hub, hubId, path = "/authorize", keys, targets, openIdProvider, derivationOrigin, ...options }) {
    const idleOptions = { disableIdle: true };
    const client = new AuthClient({ identityProvider: hub + path, openIdProvider, derivationOrigin, idleOptions });
    return async () => {
      const signedIn = client.signIn({ targets: targets?.map((id) => Principal.fromText(id)) });
      signedIn.then(() => Object.assign(page, { hasDelegation: true })).catch(() => {});
      const asked = keys && client.requestAttributes({ keys, nonce: nonceFor(options) });
      const [inner, attributes] = await Promise.all([signedIn, asked]);
      const signer = { canisterId: Principal.fromText(hubId) };
      return {
        delegationChain: inner.getDelegation(),
        certifiedAttributes: keys && {
          bundle: { data: base64(attributes.data), signature: base64(attributes.signature) },
        },
        greeting: await greeting(options.greeter, new AttributesIdentity({ inner, attributes, signer })),
      };
    };
  },

  async legacy({ hub, path = "", derivationOrigin }) {
    const client = await LegacyClient.create({ idleOptions: { disableIdle: true } });
    return () =>
      new Promise((resolve, reject) => {
        const onSuccess = () => resolve({ delegationChain: client.getIdentity().getDelegation() });
        const onError = (text) => reject(new Error(text));
        client.login({ identityProvider: hub + path, derivationOrigin, onSuccess, onError });
      });
  },

  /** Written from the wire format alone. It leaves the window open, and offers `rpc` to the test. */
  wire:
    ({ hub, path = "/authorize" }) =>
    () => {
      const hubWindow = window.open(hub + path);
      const heard = [];
      const waiting = new Map();
      addEventListener("message", ({ source, origin, data }) => {
        if (source !== hubWindow || origin !== hub) return;
        heard.push(data);
        waiting.get(data.result === "ready" ? "ready" : data.id)?.(data);
      });
      const rpc = (method, params) =>
        new Promise((resolve) => {
          const id = crypto.randomUUID();
          waiting.set(id, resolve);
          hubWindow.postMessage({ jsonrpc: "2.0", id, method, params }, hub);
        });
      Object.assign(page, { rpc, heard, hubWindow });
      setInterval(() => hubWindow.postMessage({ jsonrpc: "2.0", id: "status", method: "icrc29_status" }, "*"), 100);
      return new Promise((resolve) => waiting.set("ready", () => resolve({})));
    },
};

// The page is its own callback.
finishRedirect().catch(({ message }) => document.querySelector("main").append(message));

page.prepare = async (client, options) => {
  const run = await clients[client](options);
  document.querySelector("button").onclick = () => {
    page.outcome = run().then(
      (value) => JSON.stringify(value),
      ({ code, message }) => JSON.stringify({ error: { code, message } }),
    );
  };
};
