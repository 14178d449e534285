import { createHash } from "node:crypto";
import { Actor, type ActorSubclass, HttpAgent, type Identity } from "@icp-sdk/core/agent";
import { IDL } from "@icp-sdk/core/candid";
import { Principal } from "@icp-sdk/core/principal";

export interface Network {
  url: string;
  rootKey: Uint8Array;
}

const CHUNK_BYTES = 1 << 20;
const CYCLES = 100_000_000_000_000n;
/** Creating a canister is routed by any id that the subnet holds. */
const FIRST_CANISTER = Principal.fromText("rwlgt-iiaaa-aaaaa-aaaaa-cai");

/** A stock agent: it verifies every certificate and every query's signature. */
export function agentOn({ url, rootKey }: Network, identity?: Identity): HttpAgent {
  return HttpAgent.createSync({ host: url, rootKey, identity, verifyQuerySignatures: true, retryTimes: 0 });
}

export function actorOn<T>(
  network: Network,
  idl: IDL.InterfaceFactory,
  canisterId: Principal,
  identity?: Identity,
): ActorSubclass<T> {
  return Actor.createActor<T>(idl, { agent: agentOn(network, identity), canisterId });
}

/** The `Ok` of a canister's answer. An `Err` is thrown. */
export function ok<T>(result: { Ok: T } | { Err: unknown }): T {
  if ("Ok" in result) return result.Ok;
  const text = JSON.stringify(result.Err, (_, value) => (typeof value === "bigint" ? String(value) : value));
  throw new Error(`the canister refused: ${text}`);
}

/** Creates and installs canisters straight through the management canister, which is quicker than the CLI. */
export class Canisters {
  private readonly agent: HttpAgent;

  constructor(
    network: Network,
    readonly controller: Identity,
    private readonly neighbour: Principal = FIRST_CANISTER,
  ) {
    this.agent = agentOn(network, controller);
  }

  async create(): Promise<Principal> {
    const created = await this.manage(this.neighbour).provisional_create_canister_with_cycles({ amount: [CYCLES] });
    return (created as { canister_id: Principal }).canister_id;
  }

  async install(id: Principal, module: Uint8Array, arg: Uint8Array, mode: "install" | "upgrade" = "install") {
    const management = this.manage(id);
    const hashes: unknown[] = [];
    for (let start = 0; start < module.length; start += CHUNK_BYTES) {
      const chunk = module.subarray(start, start + CHUNK_BYTES);
      hashes.push(await management.upload_chunk({ canister_id: id, chunk }));
    }
    await management.install_chunked_code({
      mode: mode === "install" ? { install: null } : { upgrade: [] },
      target_canister: id,
      chunk_hashes_list: hashes,
      wasm_module_hash: createHash("sha256").update(module).digest(),
      arg,
    });
  }

  async deploy(module: Uint8Array, arg: Uint8Array): Promise<Principal> {
    const id = await this.create();
    await this.install(id, module, arg);
    return id;
  }

  async stop(id: Principal): Promise<void> {
    await this.manage(id).stop_canister({ canister_id: id });
  }

  async start(id: Principal): Promise<void> {
    await this.manage(id).start_canister({ canister_id: id });
  }

  private manage(effectiveCanisterId: Principal): ActorSubclass {
    const canisterId = Principal.managementCanister();
    return Actor.createActor(managementIdl, { agent: this.agent, canisterId, effectiveCanisterId });
  }
}

const managementIdl: IDL.InterfaceFactory = () => {
  const blob = IDL.Vec(IDL.Nat8);
  const target = IDL.Record({ canister_id: IDL.Principal });
  const hash = IDL.Record({ hash: blob });
  const install = IDL.Record({
    mode: IDL.Variant({ install: IDL.Null, upgrade: IDL.Opt(IDL.Record({})) }),
    target_canister: IDL.Principal,
    chunk_hashes_list: IDL.Vec(hash),
    wasm_module_hash: blob,
    arg: blob,
  });
  return IDL.Service({
    provisional_create_canister_with_cycles: IDL.Func([IDL.Record({ amount: IDL.Opt(IDL.Nat) })], [target]),
    upload_chunk: IDL.Func([IDL.Record({ canister_id: IDL.Principal, chunk: blob })], [hash]),
    install_chunked_code: IDL.Func([install], []),
    stop_canister: IDL.Func([target], []),
    start_canister: IDL.Func([target], []),
  });
};
