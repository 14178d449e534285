<script lang="ts">
import { knownCase } from "../../../hub/types.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import { isAllowed } from "../../../state/panel/grant.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import { appName, dayText, listText } from "../../frame/words.ts";
import DeliveryText from "./DeliveryText.svelte";

const SEARCH_FROM = 10;

let search = $state("");

const searchable = $derived(records.connections.length + records.removed.length >= SEARCH_FROM);
const matches = ({ origin }: { origin: string }): boolean => origin.includes(search.trim().toLowerCase());
const connections = $derived(records.connections.filter(matches));
const removed = $derived(records.removed.filter(matches));
</script>

<Heading title="Apps" intro="Where you have signed in, and what each app gets." />

{#if searchable}
  <label class="field narrow">Find an app <input type="search" bind:value={search} /></label>
{/if}

{#if connections.length === 0}
  <p class="empty">{search ? "No connected app has that in its address." : "No apps yet. One appears here when you sign in to it with Attribute Hub."}</p>
{:else}
  <ul class="items" aria-label="Connected apps">
    {#each connections as connection (connection.origin)}
      {@const shared = connection.grants.filter(isAllowed)}
      {@const persona = records.personaOf(connection)}
      {@const deliveries = connection.deliveries.map(({ status }) => knownCase(status))}
      <li>
        <div class="about">
          <p><a class="value" href={linkTo("apps", connection.origin)}>{appName(connection.origin)}</a></p>
          <p>{shared.length > 0 ? `Gets ${listText(shared.map(({ label }) => label))}` : "Gets none of your details"}</p>
          <p class="hint">Since {dayText(connection.created_at)} · Last used {dayText(connection.last_used_at)}</p>
        </div>
        <div class="row">
          {#if persona}<span class="badge persona"><bdi>{persona.name}</bdi></span>{/if}
          {#if shared.some(({ implicit }) => implicit)}<span class="badge">Shared without asking</span>{/if}
          {#if connection.grants.some(({ status }) => knownCase(status) === "Paused")}<span class="badge warning">A detail is paused</span>{/if}
          {#if connection.keep_updated}<span class="badge good">Kept up to date</span>{/if}
          {#if deliveries.includes("Pending")}<span class="badge warning">Update pending</span>{/if}
          {#if deliveries.includes("GivenUp")}<span class="badge error">Update given up</span>{/if}
        </div>
      </li>
    {/each}
  </ul>
{/if}

{#if removed.length > 0}
  <Section title="Removed apps" hint="“Confirmed” is the app's own word that it has erased your data. The hub cannot check it.">
    <ul class="items">
      {#each removed as { origin, removed_at, erasure: [erasure] }}
        <li>
          <div class="about">
            <p class="value">{appName(origin)}</p>
            {#if erasure}
              <DeliveryText what="Request to erase" delivery={erasure} />
            {:else}
              <p class="hint">Removed {dayText(removed_at)}. This app takes no messages from the hub, so ask it yourself to erase your data.</p>
            {/if}
          </div>
        </li>
      {/each}
    </ul>
  </Section>
{/if}

<style>
.persona {
  white-space: normal;
}
</style>
