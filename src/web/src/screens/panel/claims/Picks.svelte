<script lang="ts">
import type { Claim } from "../../../hub/types.ts";
import { type ClaimPick, claimsFor } from "../../../state/panel/picks.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { valueText } from "../../value/text.ts";
import ValueInput from "../../value/ValueInput.svelte";
import { sourceText } from "./claim-text.ts";

/** `none` is the wording for picking nothing. */
let { picks = $bindable(), none }: { picks: ClaimPick[]; none: string } = $props();

function optionText(claim: Claim): string {
  return [valueText(claim.value, records.shapeOf(claim.name)), sourceText(claim)].filter(Boolean).join(" · ");
}
</script>

{#each picks as pick (pick.key)}
  <div class="stack tight">
    <label class="field">
      <bdi>{pick.label}</bdi>
      <select bind:value={pick.choice}>
        <option value="none">{none}</option>
        {#each claimsFor(pick.key) as claim (claim.id)}<option value={claim.id}>{optionText(claim)}</option>{/each}
        {#if pick.key === pick.name && records.definitionOf(pick.key)?.self_assertable}<option value="typed">Something else…</option>{/if}
      </select>
    </label>
    {#if pick.choice === "typed"}
      <div class="typed"><ValueInput label="New value for {pick.label}" shape={records.shapeOf(pick.key)} bind:value={pick.typed} /></div>
    {/if}
  </div>
{/each}

<style>
.typed {
  padding-inline-start: 1rem;
  border-inline-start: 2px solid var(--line);
}

select {
  text-overflow: ellipsis;
}
</style>
