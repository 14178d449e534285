<script lang="ts">
import { knownCase } from "../../../hub/types.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import {
  byImportance,
  hasLapsed,
  isFromAccount,
  isNoLongerStated,
  isTyped,
  wasOffered,
} from "../../../state/panel/claim.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import { dayText, listText } from "../../frame/words.ts";
import LevelBadge from "../../value/LevelBadge.svelte";
import ValueText from "../../value/ValueText.svelte";
import AddEmail from "./AddEmail.svelte";
import { askToDelete } from "./ask-to-delete.ts";
import { labelledValueText, receiverNames, sourceText } from "./claim-text.ts";
import EditClaim from "./EditClaim.svelte";
import Verification from "./Verification.svelte";

// A verified email shows as the level of its email, and an offer that is not active shows in the inbox.
const claims = $derived(
  records.claims
    .filter((claim) => knownCase(claim.status) === "Active" || !wasOffered(claim))
    .filter(({ derived, name }) => !(derived && name === "verified_email"))
    .sort((a, b) => byImportance(a, b) || a.id - b.id),
);
</script>

<Heading title="Your details" intro="Everything that you can share, and where it comes from.">
  <button type="button" onclick={() => openDialog(AddEmail, {})}>Add an email</button>
  <button type="button" class="primary" onclick={() => openDialog(EditClaim, {})}>Add a detail</button>
</Heading>

{#if claims.length === 0}
  <p class="empty">You have no details yet. Add one here, or when an app asks for it.</p>
{:else}
  <ul class="items">
    {#each claims as claim (`${claim.id} ${claim.key}`)}
      {@const receivers = claim.derived ? [] : receiverNames(claim)}
      {@const active = knownCase(claim.status) === "Active"}
      <li>
        <div class="about">
          <p class="hint"><bdi>{claim.label}</bdi></p>
          <p class="value"><ValueText value={claim.value} shape={records.shapeOf(claim.name)} /></p>
          <p class="hint">
            <LevelBadge level={claim.level} byHelper={claim.by_helper} />
            {#if hasLapsed(claim)}<span class="badge warning">Verification lapsed</span>{/if}
            {#if isNoLongerStated(claim)}<span class="badge warning">No longer in your account</span>{/if}
            {#if !active}<span class="badge warning">Cannot be shared on this hub now</span>{/if}
            {#if claim.derived}
              Worked out from your date of birth, which it does not reveal.
            {:else if sourceText(claim)}
              <bdi>{sourceText(claim)}</bdi>.
            {/if}
            {#if claim.expires_at[0]}Valid until {dayText(claim.expires_at[0])}.{/if}
            {#if claim.relay}A relay address: it forwards mail and hides your real one.{/if}
            {#if receivers.length > 0}Shared with {listText(receivers)}.{/if}
          </p>
          {#if !claim.derived}<Verification {claim} />{/if}
        </div>
        {#if claim.derived}
          <!-- It changes and goes with the claim that it is worked out from. -->
        {:else if wasOffered(claim)}
          <a class="hint" href={linkTo("inbox")}>Manage in the inbox</a>
        {:else if isFromAccount(claim) && !isNoLongerStated(claim)}
          <a class="hint" href={linkTo("sign-in")}>Part of a linked account</a>
        {:else}
          <div class="row">
            {#if active && isTyped(claim)}
              <button type="button" class="small" aria-label="Edit {labelledValueText(claim)}" onclick={() => openDialog(EditClaim, { claim })}>Edit</button>
            {/if}
            <button type="button" class="small" aria-label="Delete {labelledValueText(claim)}" onclick={() => askToDelete(claim)}>Delete</button>
          </div>
        {/if}
      </li>
    {/each}
  </ul>
{/if}
