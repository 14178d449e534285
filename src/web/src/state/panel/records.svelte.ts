import type { Hub } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import { allPages } from "../../hub/paging.ts";
import {
  type Claim,
  type Connection,
  caseOf,
  type Definition,
  type Grant,
  type Persona,
  type Relation,
  type RemovedConnection,
  type Shape,
} from "../../hub/types.ts";
import { appName } from "../../screens/frame/words.ts";
import { Loader } from "../frame/loader.svelte.ts";

interface Snapshot {
  claims: Claim[];
  personas: Persona[];
  connections: Connection[];
  removed: RemovedConnection[];
  relations: Relation[];
  definitions: Definition[];
}

/** What the hub holds about the person, but for the history. The views refer to each other, so it loads as one. */
class Records {
  readonly loader: Loader<Snapshot> = new Loader(fetchSnapshot);

  readonly claims: Claim[] = $derived(this.loader.value?.claims ?? []);
  readonly personas: Persona[] = $derived(this.loader.value?.personas ?? []);
  readonly connections: Connection[] = $derived(this.loader.value?.connections ?? []);
  readonly removed: RemovedConnection[] = $derived(this.loader.value?.removed ?? []);
  readonly relations: Relation[] = $derived(this.loader.value?.relations ?? []);
  readonly definitions: Definition[] = $derived(this.loader.value?.definitions ?? []);

  readonly active: Claim[] = $derived(this.claims.filter(({ status }) => stateOf(status) === "Active"));
  readonly offered: Claim[] = $derived(
    this.claims.filter(({ status, derived }) => stateOf(status) === "Offered" && !derived),
  );
  readonly pendingDeliveries: number = $derived(
    [
      ...this.connections.flatMap(({ deliveries }) => deliveries),
      ...this.removed.flatMap(({ erasure }) => erasure),
    ].filter(({ status }) => stateOf(status) === "Pending").length,
  );

  definitionOf(key: string): Definition | undefined {
    return this.definitions.find(({ name }) => name === nameOf(key));
  }

  shapeOf(key: string): Shape | undefined {
    return this.definitionOf(key)?.shape[0];
  }

  labelOf(key: string): string {
    return this.definitionOf(key)?.label ?? nameOf(key).replaceAll("_", " ");
  }

  claim(id: number | undefined): Claim | undefined {
    return this.claims.find((claim) => claim.id === id && !claim.derived);
  }

  personaOf({ persona_id: [id] }: Connection): Persona | undefined {
    return this.personas.find((persona) => persona.id === id);
  }

  /** The apps that are allowed this claim now. */
  appsUsing(claim: Claim): Connection[] {
    return this.connections.filter(({ grants }) => allow(grants, claim));
  }

  /** The apps and people who get this claim. `following` keeps those who are sent its changes. */
  receiversOf(claim: Claim, { following = false } = {}): string[] {
    const apps = this.appsUsing(claim).filter(({ keep_updated }) => keep_updated || !following);
    const people = this.relations.filter(({ grants }) => allow(grants, claim));
    return [...apps.map(({ origin }) => appName(origin)), ...people.map(({ label }) => label)];
  }
}

export const records: Records = new Records();

/** The case of a variant that may gain cases. One that this page does not know is undefined. */
export function stateOf<Variant extends object>([variant]: [] | [Variant]):
  | ReturnType<typeof caseOf<Variant>>
  | undefined {
  return variant && caseOf(variant);
}

function allow(grants: Grant[], { id }: Claim): boolean {
  return grants.some(({ claim_id, status }) => claim_id[0] === id && stateOf(status) === "Allowed");
}

function nameOf(key: string): string {
  return key.slice(key.lastIndexOf(":") + 1);
}

async function fetchSnapshot(hub: Hub): Promise<Snapshot> {
  const [claims, personas, connections, removed, relations, definitions] = await Promise.all([
    hub.list_claims().then(ok),
    hub.list_personas().then(ok),
    allPages(hub.list_connections),
    allPages(hub.list_removed_connections),
    allPages(hub.list_relations),
    hub.list_definitions(),
  ]);
  return {
    claims,
    personas,
    connections: connections.flatMap((page) => page.connections).sort((a, b) => a.origin.localeCompare(b.origin)),
    removed: removed.flatMap((page) => page.connections).sort((a, b) => Number(b.removed_at - a.removed_at)),
    relations: relations.flatMap((page) => page.relations),
    definitions: definitions.sort((a, b) => a.label.localeCompare(b.label)),
  };
}
