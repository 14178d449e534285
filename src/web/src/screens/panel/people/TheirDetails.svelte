<!-- @component Another person's values. They are fetched only on request, because each look goes into that person's history. -->
<script lang="ts">
import { ok } from "../../../hub/errors.ts";
import { opt, type Relation, type SharedValue, type Value } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import { appName } from "../../frame/words.ts";
import { levelText } from "../../value/text.ts";
import ValueText from "../../value/ValueText.svelte";
import EditForThem from "./EditForThem.svelte";

let { relation, onclose }: { relation: Relation; onclose: () => void } = $props();

const task = new Task();
const app = $derived(relation.origin[0] && appName(relation.origin[0]));
let values: SharedValue[] | undefined = $state.raw();

function load(): Promise<void> {
  const { id } = relation;
  return task.run(async () => {
    values = undefined;
    values = await currentLogin.change((hub) => hub.open_relation({ id }));
  });
}

async function edit(key: string, value: Value | undefined): Promise<void> {
  const { id } = relation;
  await currentLogin.read(async (hub) => ok(await hub.edit_as_helper({ id, key, value: opt(value) })));
  await load();
}

function askToRevoke({ key, label }: SharedValue): void {
  openDialog(Confirm, {
    title: `Revoke “${label}”?`,
    effects: [`${app} stops getting it. Only ${relation.label} can share it again.`],
    action: "Revoke",
    run: () => edit(key, undefined),
  });
}

load();
</script>

<FormDialog title={app ? `${relation.label} at ${app}` : `Shared by ${relation.label}`} {onclose}>
  <p class="hint">They can see in their history that you looked{relation.may_edit ? ", and what you change" : ""}.</p>
  {#if task.problem}
    <Problem text={task.problem} />
    <div class="row"><button type="button" class="small" onclick={load}>Try again</button></div>
  {:else if !values}
    <p class="row hint" role="status"><span class="spinner"></span> Loading…</p>
  {:else if values.length === 0}
    <p class="empty">Nothing is shared at the moment.</p>
  {:else}
    <ul class="items">
      {#each values as shared (shared.key)}
        {@const { key, label, level } = shared}
        <li>
          <div class="about">
            <p class="hint"><bdi>{label}</bdi></p>
            <p>
              <span class="value"><ValueText value={shared.value} shape={shared.shape[0]} /></span>
              <span class="badge" class:good={"Verified" in level}>{"SelfAsserted" in level ? "Not verified" : levelText(level)}</span>
            </p>
          </div>
          {#if relation.may_edit}
            <div class="row">
              {#if shared.editable}
                <button type="button" class="small" aria-label="Edit {label}" onclick={() => openDialog(EditForThem, { shared, save: (value) => edit(key, value) })}>Edit</button>
              {/if}
              <button type="button" class="small" aria-label="Revoke {label}" onclick={() => askToRevoke(shared)}>Revoke</button>
            </div>
          {/if}
        </li>
      {/each}
    </ul>
  {/if}
</FormDialog>
