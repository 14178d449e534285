<script lang="ts">
import { caseOf, type Definition } from "../../hub/types.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import { countText } from "../frame/words.ts";
import EditDefinition from "./EditDefinition.svelte";
import { SHAPES } from "./shapes.ts";

const loader = new Loader(async (hub) => (await hub.list_definitions()).sort((a, b) => a.label.localeCompare(b.label)));

function summary({ shape: [shape], self_assertable, half_life_days: [days] }: Definition): string {
  return [
    shape ? SHAPES[caseOf(shape)] : "Unknown shape",
    self_assertable ? "People can enter it" : "Must come from a source",
    days ? `Counts half after ${countText(days, "day")}` : "Does not age",
  ].join(" · ");
}

function askToRemove({ name, label }: Definition): void {
  openDialog(Confirm, {
    title: `Remove “${label}”?`,
    effects: [
      "People keep their values, but what they entered themselves is no longer shared. A standard attribute cannot be removed.",
    ],
    action: "Remove",
    run: () => currentLogin.change((hub) => hub.remove_definition({ name })),
    done: "Removed.",
  });
}
</script>

<Heading title="Definitions" intro="The attributes that the hub knows by name. An issuer's own attribute needs no definition.">
  <button type="button" class="primary" onclick={() => openDialog(EditDefinition, { taken: loader.value ?? [] })}>Add a definition</button>
</Heading>

<Loaded {loader}>
  {#snippet children(definitions)}
    <ul class="items">
      {#each definitions as definition (definition.name)}
        <li>
          <div class="about">
            <p><bdi class="value">{definition.label}</bdi> <code class="muted">{definition.name}</code></p>
            <p class="hint">{summary(definition)}</p>
          </div>
          <div class="row">
            <button type="button" class="small" aria-label="Edit {definition.label}" onclick={() => openDialog(EditDefinition, { definition, taken: [] })}>Edit</button>
            <button type="button" class="small" aria-label="Remove {definition.label}" onclick={() => askToRemove(definition)}>Remove</button>
          </div>
        </li>
      {/each}
    </ul>
  {/snippet}
</Loaded>
