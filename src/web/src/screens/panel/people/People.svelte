<script lang="ts">
import { knownCase, type Relation } from "../../../hub/types.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import Invite from "./Invite.svelte";
import RelationRow from "./RelationRow.svelte";

const groups = $derived(
  [
    { title: "You share with", relations: relationsAs("Sharing") },
    { title: "Shared with you", relations: relationsAs("Viewing") },
    { title: "Your helpers", relations: relationsAs("Helped") },
    { title: "You help", relations: relationsAs("Helping") },
  ].filter(({ relations }) => relations.length > 0),
);

function relationsAs(role: string): Relation[] {
  return records.relations.filter((relation) => knownCase(relation.role) === role);
}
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
