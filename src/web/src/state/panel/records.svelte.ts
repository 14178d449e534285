import type { Hub } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import { nameOf } from "../../hub/keys.ts";
import { allPages } from "../../hub/paging.ts";
import {
  type Claim,
  type Connection,
  type Definition,
  type Delivery,
  type Grant,
  knownCase,
  type Persona,
  type Relation,
  type RemovedConnection,
  type Shape,
} from "../../hub/types.ts";
import { Loader } from "../frame/loader.svelte.ts";
import { isAllowed } from "./grant.ts";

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

  readonly active: Claim[] = $derived(this.claims.filter(({ status }) => knownCase(status) === "Active"));
  readonly offered: Claim[] = $derived(
    this.claims.filter(({ status, derived }) => knownCase(status) === "Offered" && !derived),
  );
  /** The updates and the requests to erase that went to apps. */
  private readonly deliveries: Delivery[] = $derived([
    ...this.connections.flatMap(({ deliveries }) => deliveries),
    ...this.removed.flatMap(({ erasure }) => erasure),
  ]);
  readonly pendingDeliveries: number = $derived(
    this.deliveries.filter(({ status }) => knownCase(status) === "Pending").length,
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
    return this.connections.filter(({ grants }) => anyAllows(grants, claim));
  }

  /** The people who are allowed this claim now. */
  peopleSeeing(claim: Claim): Relation[] {
    return this.relations.filter(({ grants }) => anyAllows(grants, claim));
  }
}

export const records: Records = new Records();

function anyAllows(grants: Grant[], { id }: Claim): boolean {
  return grants.some((grant) => grant.claim_id[0] === id && isAllowed(grant));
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
