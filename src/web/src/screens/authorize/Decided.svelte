<!-- @component A question whose earlier answer still stands. Nothing is sent for it unless it is reopened. -->
<script lang="ts">
import type { Question } from "../../hub/types.ts";
import { standingCandidate } from "../../state/consent/answer.ts";
import ValueText from "../value/ValueText.svelte";

/** `endedBy` is a question about the same detail, to which the person now says no. */
let { question, endedBy, onchange }: { question: Question; endedBy?: Question; onchange: () => void } = $props();

const shared = $derived(standingCandidate(question));
</script>

<div class="decided" role="group" aria-label={question.label}>
  <div>
    <div class="row">
      <strong><bdi>{question.label}</bdi></strong>
      {#if shared && endedBy}
        <span class="badge warning">Sharing ends</span>
      {:else}
        <span class="badge">{shared ? "Already shared" : "Not shared"}</span>
      {/if}
      {#if question.required}<span class="badge warning">Required</span>{/if}
    </div>
    {#if shared}<ValueText value={shared.value} shape={question.shape[0]} />{/if}
    {#if shared && endedBy}
      <p class="hint">This is the same detail as “<bdi>{endedBy.label}</bdi>”, which you have not ticked.</p>
    {/if}
  </div>
  <button type="button" class="link" aria-label="Change {question.label}" onclick={onchange}>Change</button>
</div>

<style>
.decided {
  display: grid;
  grid-template-columns: minmax(0, 1fr) auto;
  align-items: start;
  gap: 0.5rem;
}

.row {
  min-height: 1.75rem;
  row-gap: 0;
}

strong {
  font-weight: 600;
}
</style>
