<script lang="ts">
import { untrack } from "svelte";
import type { Hub } from "../../../hub/actor.ts";
import { ok } from "../../../hub/errors.ts";
import { opt, type Persona } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { isUnvouched } from "../../../state/panel/claim.ts";
import { saveDefaults, unlistedDefaults } from "../../../state/panel/persona-defaults.ts";
import { startPicks } from "../../../state/panel/picks.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import Picks from "../claims/Picks.svelte";
import Icon from "./Icon.svelte";
import { ICONS } from "./icons.ts";

let { persona, onclose }: { persona?: Persona; onclose: () => void } = $props();

const id = $props.id();
const before = untrack(() => persona);
const chosen = new Map(before?.defaults.map(({ name, claim_id }) => [name, claim_id]));
let name = $state(before?.name ?? "");
let icon = $state(before?.icon ?? ICONS[0].emoji);
let picks = $state(startPicks(chosen, (claim) => !claim.derived && !isUnvouched(claim)));
const unlisted = untrack(() => unlistedDefaults(chosen, picks));

async function save(hub: Hub): Promise<void> {
  const defaults = await saveDefaults(hub, picks, unlisted);
  ok(await hub.set_persona({ id: opt(before?.id), name, icon, defaults }));
}
</script>

<FormDialog title={before ? `Edit “${before.name}”` : "Add a persona"} action="Save" run={() => currentLogin.perform(save)} done="Saved." {onclose}>
  <label class="field">What you call it <input dir="auto" required bind:value={name} /></label>
  <fieldset>
    <legend class="field">Icon</legend>
    <div class="icons">
      {#each ICONS as { emoji, label } (emoji)}
        <label>
          <input type="radio" name={id} value={emoji} aria-label={label} bind:group={icon} />
          <Icon icon={emoji} />
        </label>
      {/each}
    </div>
  </fieldset>
  <div>
    <h3>Defaults</h3>
    <p class="hint">Suggested when one of its apps asks. Those that you keep up to date follow a changed default.</p>
  </div>
  <Picks bind:picks none="No default" />
</FormDialog>

<style>
.icons {
  display: flex;
  flex-wrap: wrap;
  gap: 0.25rem;
  margin-top: 0.25rem;
}

.icons label {
  position: relative;
  display: flex;
  padding: 2px;
  border: 2px solid transparent;
  border-radius: 50%;
}

.icons label:has(:checked) {
  border-color: var(--accent);
}

.icons input {
  position: absolute;
  inset: 0;
  width: 100%;
  height: 100%;
  margin: 0;
  border: 0;
  border-radius: 50%;
  background: none;
  appearance: none;
  cursor: pointer;
  outline-offset: 4px;
}
</style>
