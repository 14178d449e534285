import { authenticate, signChallenge } from "@attribute-hub/client";
import { Actor, HttpAgent, type Identity } from "@icp-sdk/core/agent";
import { IDL } from "@icp-sdk/core/candid";
import type { Config } from "./server.js";

type Result<T> = { Ok: T } | { Err: { message: string } };

interface Backend {
  nonce(): Promise<Result<Uint8Array>>;
  register(): Promise<Result<string>>;
}

const config: Config = JSON.parse(await ask("/config.json"));

async function signIn(): Promise<string> {
  const { delegationChain, certifiedAttributes, identity, identityWithAttributes } = await authenticate({
    hub: config.hub,
    nonce: backend().nonce().then(ok),
    attributes: [{ key: "verified_email", purpose: "To send you receipts", required: true }],
  });
  const fromCanister = ok(await backend(identityWithAttributes).register());
  const proof = await signChallenge(identity, await ask("/challenge"));
  const fromServer = await ask("/email", JSON.stringify({ delegationChain, certifiedAttributes, proof }));
  return `The canister verified ${fromCanister}. The server verified ${fromServer}.`;
}

function backend(identity?: Identity): Backend {
  const result = (Ok: IDL.Type) => IDL.Variant({ Ok, Err: IDL.Record({ message: IDL.Text }) });
  const idl = () =>
    IDL.Service({ nonce: IDL.Func([], [result(IDL.Vec(IDL.Nat8))]), register: IDL.Func([], [result(IDL.Text)]) });
  const agent = HttpAgent.createSync({ host: config.host, rootKey: Uint8Array.from(config.rootKey), identity });
  return Actor.createActor<Backend>(idl, { agent, canisterId: config.backend });
}

function ok<T>(result: Result<T>): T {
  if ("Err" in result) throw new Error(result.Err.message);
  return result.Ok;
}

async function ask(path: string, body?: string): Promise<string> {
  const response = await fetch(path, { method: body ? "POST" : "GET", body });
  if (!response.ok) throw new Error(await response.text());
  return response.text();
}

const button = document.querySelector("button") as HTMLButtonElement;
button.disabled = false;
button.addEventListener("click", async () => {
  const outcome = await signIn().catch(String);
  document.querySelector("output")?.replaceChildren(outcome);
});
