<!-- @component A question whose earlier answer still stands. Nothing is sent for it unless it is reopened. -->
<script lang="ts">
import type { Question } from "../../hub/types.ts";
import { standingCandidate } from "../../state/consent/answer.ts";
import ValueText from "../value/ValueText.svelte";

let { question, onchange }: { question: Question; onchange: () => void } = $props();

const shared = $derived(standingCandidate(question));
</script>

<div class="decided" role="group" aria-label={question.label}>
  <div>
    <div class="row">
      <strong><bdi>{question.label}</bdi></strong>
      <span class="badge">{shared ? "Already shared" : "Not shared"}</span>
      {#if question.required}<span class="badge warning">Required</span>{/if}
    </div>
    {#if shared}<ValueText value={shared.value} shape={question.shape[0]} />{/if}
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
