<script lang="ts">
import type { Connection, Consent } from "../../../hub/types.ts";
import { updateConnection } from "../../../state/panel/connection.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import { say } from "../../frame/toast.svelte.ts";

interface Changes {
  persona?: number | "none";
  keepUpdated?: boolean;
  mayOffer?: boolean;
}

let { connection }: { connection: Connection } = $props();

const task = new Task();
/** What the person has just set. The controls show it until the hub has answered. */
let unsaved: Changes = $state.raw({});

const persona = $derived(unsaved.persona ?? connection.persona_id[0] ?? "none");
const keepUpdated = $derived(unsaved.keepUpdated ?? connection.keep_updated);
const mayOffer = $derived(unsaved.mayOffer ?? connection.may_offer);

function set(change: Changes): void {
  const { origin } = connection;
  unsaved = { ...unsaved, ...change };
  task.run(() => saveAll(origin));
}

/** What is set while a call is under way goes in the next one. */
async function saveAll(origin: string): Promise<void> {
  try {
    let sent: Changes;
    do {
      sent = unsaved;
      await updateConnection(origin, toConsent(sent));
    } while (sent !== unsaved);
    say("Saved.");
  } finally {
    unsaved = {};
  }
}

function toConsent({ persona, keepUpdated, mayOffer }: Changes): Partial<Consent> {
  return {
    persona: persona === undefined ? [] : [persona === "none" ? { Remove: null } : { Set: persona }],
    keep_updated: keepUpdated === undefined ? [] : [keepUpdated],
    may_offer: mayOffer === undefined ? [] : [mayOffer],
  };
}
</script>

<div class="box stack">
  {#if records.personas.length > 0}
    <div class="stack tight">
      <label class="field narrow">
        Persona
        <select bind:value={() => persona, (persona) => set({ persona })}>
          <option value="none">No persona</option>
          {#each records.personas as { id, name } (id)}<option value={id}>{name}</option>{/each}
        </select>
      </label>
      <p class="hint">Moving an app to another persona does not change what it already gets.</p>
    </div>
  {/if}
  {#if connection.backend.length > 0}
    <label class="choice">
      <input type="checkbox" bind:checked={() => keepUpdated, (keepUpdated) => set({ keepUpdated })} />
      <span>Keep this app up to date <span class="hint">When you change a detail that it gets, the hub sends it the new value.</span></span>
    </label>
    <label class="choice">
      <input type="checkbox" bind:checked={() => mayOffer, (mayOffer) => set({ mayOffer })} />
      <span>Let this app send you details <span class="hint">They wait in your inbox until you activate them.</span></span>
    </label>
  {:else}
    <p class="hint">This app takes no messages from the hub, so it learns of a change only when you next sign in there.</p>
  {/if}
  <Problem text={task.problem} />
</div>
