// The example apps, each on a fresh origin with a backend of its own. `npm run build:examples` builds them.

import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import type { ActorSubclass, Identity } from "@icp-sdk/core/agent";
import { IDL } from "@icp-sdk/core/candid";
import type { Principal } from "@icp-sdk/core/principal";
import * as backend from "../../build/bindings/backend.did.ts";
import * as issuer from "../../build/bindings/issuer.did.ts";
import { greetingServer } from "../../src/examples/node-server/server.ts";
import { actorOn, ok } from "./canisters.ts";
import { built } from "./paths.ts";
import type { Services } from "./services.ts";
import { type Site, serveFiles } from "./site.ts";

export interface Example<Service> {
  origin: string;
  /** Its first page. */
  url: string;
  /** Its canister. */
  id: Principal;
  actor(identity?: Identity): ActorSubclass<Service>;
}

export type App = Example<backend._SERVICE>;
export type IssuerApp = Example<issuer._SERVICE>;

/** The basic app with the Rust backend. Its /stock.html is the same on the stock client. */
export async function startApp(services: Services): Promise<App> {
  const arg = IDL.encode(backend.init({ IDL }), [[{ hub: [services.hub.id], origin: [] }]]);
  return serveApp(services, await services.canisters.deploy(readFileSync(built("backend.wasm.gz")), arg));
}

/** The basic app's pages, for a backend that is installed already and knows its hub. */
export async function serveApp(services: Services, id: Principal): Promise<App> {
  const site = await serveExample(services, "index.html");
  const app = link<backend._SERVICE>(services, site, id, backend.idlFactory);
  ok(await app.actor(services.canisters.controller).configure({ hub: [], origin: [site.origin] }));
  return app;
}

/** It has the Rust backend's `nonce`, `register`, `greet` and `get_user`. */
export async function startMotokoApp(services: Services): Promise<App> {
  const site = await serveExample(services, "stock.html");
  const config = IDL.Record({ hub: IDL.Principal, origin: IDL.Text });
  const arg = IDL.encode([config], [{ hub: services.hub.id, origin: site.origin }]);
  const id = await services.canisters.deploy(readFileSync(built("motoko.wasm")), arg);
  return link(services, site, id, backend.idlFactory);
}

export async function startNodeApp(services: Services): Promise<{ origin: string; url: string; server: string }> {
  const { hub } = services;
  const site = await serveExample(services, "server.html");
  const listener = greetingServer({ canisterId: hub.id, rootKey: hub.network.rootKey }, site.origin);
  await once(listener.listen(0, "127.0.0.1"), "listening");
  services.own({ stop: async () => listener.close().closeAllConnections() });
  const server = `http://127.0.0.1:${(listener.address() as AddressInfo).port}`;
  configure(services, site, server);
  return { origin: site.origin, url: site.origin, server };
}

/** The hub's admin trusts it for addresses. */
export async function startShop(services: Services): Promise<IssuerApp> {
  const shop = await startIssuer(services, "shop.html", { Shop: null });
  ok(await services.hub.admin.set_issuer({ id: shop.id, label: "Example Shop", weight: 60, names: ["address"] }));
  return shop;
}

/** The hub's admin does not trust it for anything. */
export function startResidenceForm(services: Services): Promise<IssuerApp> {
  return startIssuer(services, "residence.html", { Residence: null });
}

/** The hub's admin trusts it for the birthdate and the predicates. */
export async function startAgeCheck(services: Services): Promise<IssuerApp> {
  const check = await startIssuer(services, "age.html", { AgeCheck: null });
  const names = ["birthdate", "is_over_18_years_old", "is_over_21_years_old"];
  ok(await services.hub.admin.set_issuer({ id: check.id, label: "Example Age Check", weight: 80, names }));
  return check;
}

async function startIssuer(services: Services, page: string, role: issuer.Role): Promise<IssuerApp> {
  const site = await serveExample(services, page);
  const arg = IDL.encode(issuer.init({ IDL }), [[{ hub: [services.hub.id], origin: [site.origin], role: [role] }]]);
  const id = await services.canisters.deploy(readFileSync(built("issuer.wasm.gz")), arg);
  return link(services, site, id, issuer.idlFactory);
}

/** Serves build/app with `page` as its first page. */
async function serveExample(services: Services, page: string): Promise<Site> {
  const folder = built("app");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  const bodies = Object.fromEntries(files.map((name) => [`/${name}`, readFileSync(join(folder, name))]));
  return services.own(await serveFiles({ ...bodies, "/index.html": readFileSync(join(folder, page)) }));
}

function link<Service>(services: Services, site: Site, id: Principal, idl: IDL.InterfaceFactory): Example<Service> {
  configure(services, site, id.toText());
  const actor = (identity?: Identity) => actorOn<Service>(services.hub.network, idl, id, identity);
  return { origin: site.origin, url: site.origin, id, actor };
}

function configure({ hub }: Services, site: Site, backend: string): void {
  const { url: host, rootKey } = hub.network;
  const config = { hub: hub.url, hubId: hub.id.toText(), backend, host, rootKey: [...rootKey] };
  site.files.set("/config.json", JSON.stringify(config));
}
