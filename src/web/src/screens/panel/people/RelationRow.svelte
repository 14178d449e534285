<script lang="ts">
import { knownCase, type Relation } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { canRevoke } from "../../../state/panel/grant.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import { appName, timeText } from "../../frame/words.ts";
import ValueText from "../../value/ValueText.svelte";
import { grantStatus } from "../apps/status.ts";
import ChangeSharing from "./ChangeSharing.svelte";
import TheirDetails from "./TheirDetails.svelte";

let { relation }: { relation: Relation } = $props();

const role = $derived(knownCase(relation.role));
const seesTheirDetails = $derived(role === "Helping" || role === "Viewing");
const until = $derived(relation.until[0]);
const shared = $derived(relation.grants.filter(canRevoke));
const ending = $derived(relation.accepted ? "End" : "Cancel");

function askToEnd(): void {
  const { id, label, accepted } = relation;
  const effect = seesTheirDetails
    ? "You will no longer see their details."
    : "They will no longer see your details, but may remember what they saw.";
  openDialog(Confirm, {
    title: accepted ? `End this with ${label}?` : `Cancel the link for ${label}?`,
    effects: [accepted ? `${effect} To start again, you need a new link.` : "The link stops working at once."],
    action: accepted ? "End it" : "Cancel the link",
    run: () => currentLogin.change((hub) => hub.end_relation({ id })),
    done: accepted ? "Ended." : "The link no longer works.",
  });
}
</script>

<li>
  <div class="about">
    <p>
      <bdi class="value">{relation.label}</bdi>
      {#if !relation.accepted}<span class="badge warning">Waiting for an answer</span>{/if}
    </p>
    {#if relation.origin[0]}
      <p>
        {seesTheirDetails ? "You can" : "Can"}
        {relation.may_edit ? "see and change" : "see"} what {appName(relation.origin[0])} gets {seesTheirDetails ? "from them" : "from you"}.
      </p>
    {/if}
    {#if shared.length > 0}
      <dl class="facts">
        {#each shared as grant (grant.key)}
          <dt><bdi>{grant.label}</bdi></dt>
          <dd>
            {#if grant.value[0]}<ValueText value={grant.value[0]} shape={records.shapeOf(grant.key)} />{:else}{grantStatus(grant).text}{/if}
          </dd>
        {/each}
      </dl>
    {:else if role === "Sharing"}
      <p>Sees none of your details.</p>
    {/if}
    <p class="hint">{until ? `Until ${timeText(until)}` : "Until one of you ends it"}</p>
  </div>
  <div class="row">
    {#if relation.accepted && seesTheirDetails}
      <button type="button" class="small" aria-label="Open the details of {relation.label}" onclick={() => openDialog(TheirDetails, { relation })}>Open</button>
    {:else if role === "Sharing"}
      <button type="button" class="small" aria-label="Change what {relation.label} sees" onclick={() => openDialog(ChangeSharing, { relation })}>Change</button>
    {/if}
    <button type="button" class="small" aria-label="{ending} with {relation.label}" onclick={askToEnd}>{ending}</button>
  </div>
</li>
