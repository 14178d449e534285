<script lang="ts">
import { records, stateOf } from "../../../state/panel/records.svelte.ts";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import Invite from "./Invite.svelte";
import RelationRow from "./RelationRow.svelte";

const GROUPS = [
  { role: "Sharing", title: "You share with" },
  { role: "Viewing", title: "Shared with you" },
  { role: "Helped", title: "Your helpers" },
  { role: "Helping", title: "You help" },
];

const groups = $derived(
  GROUPS.map(({ role, title }) => ({
    title,
    relations: records.relations.filter((relation) => stateOf(relation.role) === role),
  })).filter(({ relations }) => relations.length > 0),
);
</script>

<Heading title="People" intro="Share details with someone, ask for theirs, or let a helper look after one app. You reach people by a link: there is no directory." />

<div class="row">
  <button type="button" onclick={() => openDialog(Invite, { kind: "Share" })}>Share details</button>
  <button type="button" onclick={() => openDialog(Invite, { kind: "Ask" })}>Ask for details</button>
  {#if records.connections.length > 0}
    <button type="button" onclick={() => openDialog(Invite, { kind: "Help" })}>Invite a helper</button>
  {/if}
</div>

{#each groups as { title, relations } (title)}
  <Section {title}>
    <ul class="items">
      {#each relations as relation (relation.id)}<RelationRow {relation} />{/each}
    </ul>
  </Section>
{:else}
  <p class="empty">Nobody yet.</p>
{/each}
