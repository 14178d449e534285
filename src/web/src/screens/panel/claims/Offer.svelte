<!-- @component One claim in the inbox. -->
<script lang="ts">
import { type Claim, knownCase } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { isTyped, isUnvouched } from "../../../state/panel/claim.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import { say } from "../../frame/toast.svelte.ts";
import { appName, dayText, listText, timeText } from "../../frame/words.ts";
import LevelBadge from "../../value/LevelBadge.svelte";
import ValueText from "../../value/ValueText.svelte";
import { askToDelete } from "./ask-to-delete.ts";
import { followerNames, isNamedByOrigin, receiverNames } from "./claim-text.ts";

let { claim }: { claim: Claim } = $props();

const task = new Task();
const status = $derived(knownCase(claim.status));
const shape = $derived(records.shapeOf(claim.name));
const through = $derived(appName(claim.offered_by[0] ?? ""));
const replaced = $derived(status === "Active" ? undefined : records.claim(claim.replaces_claim_id[0]));
const earlier = $derived(status === "Active" ? records.claim(claim.replaced_claim_id[0]) : undefined);
const followers = $derived(replaced ? followerNames(replaced) : []);
const receivers = $derived(receiverNames(claim));

/** The hub makes such a copy only in place of what the person typed. */
function isCopiedOver(old: Claim): boolean {
  return isUnvouched(claim) && isTyped(old);
}

function setActive(active: boolean): void {
  const { id, value } = claim;
  task.run(async () => {
    await currentLogin.change((hub) => hub.set_claim_active({ id, value, active }));
    say(active ? "Activated." : "Deactivated.");
  });
}

function goBack(): void {
  const { id } = claim;
  task.run(async () => {
    await currentLogin.change((hub) => hub.undo_correction({ id }));
    say("The earlier value is in use again.");
  });
}
</script>

<li>
  <div class="about">
    <p class="hint"><bdi>{claim.label}</bdi></p>
    <p>
      <span class="value"><ValueText value={claim.value} {shape} /></span>
      <LevelBadge level={claim.level} />
      {#if status === "Expired"}<span class="badge warning">Expired</span>{/if}
    </p>
    <dl class="facts">
      <dt>Sent by</dt>
      {#if isNamedByOrigin(claim)}
        <dd>{through}</dd>
      {:else}
        <dd><bdi>{claim.source.label}</bdi>, through {through}</dd>
      {/if}
      <dt>Received</dt>
      <dd>{timeText(claim.issued_at)}</dd>
      {#if claim.expires_at[0]}
        <dt>Valid until</dt>
        <dd>{dayText(claim.expires_at[0])}</dd>
      {/if}
      {#if replaced}
        <dt>Would replace</dt>
        <dd>
          <ValueText value={replaced.value} {shape} />
          {#if followers.length > 0}<span class="muted">at {listText(followers)}</span>{/if}
        </dd>
      {/if}
      {#if receivers.length > 0}
        <dt>Shared with</dt>
        <dd>{listText(receivers)}</dd>
      {/if}
    </dl>
    {#if isUnvouched(claim)}
      <p class="hint">This hub does not vouch for the sender. Only apps that ask for this sender by name can get it.</p>
    {/if}
    {#if replaced}
      <p class="hint">
        {#if isCopiedOver(replaced) && followers.length > 0}The others get the new value as if you had entered it.{/if}
        Your present value is kept, and you can go back to it.
      </p>
    {:else if earlier}
      {#if isCopiedOver(earlier)}
        <p class="hint">Anyone else who followed your earlier value got this one as if you had entered it.</p>
      {/if}
      <div class="row">
        <button type="button" class="small" aria-disabled={task.busy} onclick={goBack}>
          <span class="back">Go back to <ValueText value={earlier.value} {shape} /></span>
        </button>
      </div>
    {/if}
    <Problem text={task.problem} />
  </div>
  <div class="row">
    {#if status === "Active"}
      <button type="button" class="small" aria-label="Deactivate {claim.label} from {through}" aria-disabled={task.busy} onclick={() => setActive(false)}>Deactivate</button>
    {:else if status !== "Expired"}
      <button type="button" class="small" class:primary={status === "Offered"} aria-label="Activate {claim.label} from {through}" aria-disabled={task.busy} onclick={() => setActive(true)}>Activate</button>
    {/if}
    <button type="button" class="small" aria-label="Delete {claim.label} from {through}" onclick={() => askToDelete(claim)}>Delete</button>
  </div>
</li>

<style>
.back {
  overflow-wrap: anywhere;
  text-align: start;
}
</style>
