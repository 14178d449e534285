<script lang="ts">
import type { Persona } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import { appName } from "../../frame/words.ts";
import ValueText from "../../value/ValueText.svelte";
import EditPersona from "./EditPersona.svelte";
import Icon from "./Icon.svelte";

function askToDelete({ id, name }: Persona): void {
  openDialog(Confirm, {
    title: `Delete “${name}”?`,
    effects: ["Its apps stay connected and keep what they get. Your details stay too."],
    action: "Delete",
    run: () => currentLogin.change((hub) => hub.delete_persona({ id })),
    done: "Deleted.",
  });
}
</script>

<Heading title="Personas" intro="Show different sides to different apps. A persona groups apps and suggests what to share with them. No app learns of it.">
  <button type="button" class="primary" onclick={() => openDialog(EditPersona, {})}>Add a persona</button>
</Heading>

{#if records.personas.length === 0}
  <p class="empty">No personas yet. You might want one for work and one for games.</p>
{:else}
  <ul class="items">
    {#each records.personas as persona (persona.id)}
      {@const apps = records.connections.filter(({ persona_id }) => persona_id[0] === persona.id)}
      <li>
        <div class="about">
          <h2><Icon icon={persona.icon} /> <bdi>{persona.name}</bdi></h2>
          <dl class="facts">
            {#each persona.defaults as { name, claim_id } (name)}
              {@const claim = records.claims.find((claim) => claim.id === claim_id && claim.name === name)}
              {#if claim}
                <dt>{claim.label}</dt>
                <dd><ValueText value={claim.value} shape={records.shapeOf(name)} /></dd>
              {/if}
            {/each}
            <dt>Apps</dt>
            <dd>
              {#each apps as { origin }, index (origin)}
                {index > 0 ? ", " : ""}<a href={linkTo("apps", origin)}>{appName(origin)}</a>
              {:else}
                None yet. Pick this persona when you sign in to an app, or on the app's page here.
              {/each}
            </dd>
          </dl>
        </div>
        <div class="row">
          <button type="button" class="small" aria-label="Edit {persona.name}" onclick={() => openDialog(EditPersona, { persona })}>Edit</button>
          <button type="button" class="small" aria-label="Delete {persona.name}" onclick={() => askToDelete(persona)}>Delete</button>
        </div>
      </li>
    {/each}
  </ul>
{/if}

<style>
h2 {
  display: flex;
  align-items: center;
  gap: 0.625rem;
  margin-bottom: 0.375rem;
}

dd {
  line-height: 1.5rem;
}

dl {
  align-items: baseline;
}
</style>
