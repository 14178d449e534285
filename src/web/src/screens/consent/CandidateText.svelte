<!-- @component A value, with how far it is confirmed and where it comes from. -->
<script lang="ts">
import type { Candidate, Question } from "../../hub/types.ts";
import LevelBadge from "../value/LevelBadge.svelte";
import ValueText from "../value/ValueText.svelte";

let { question, candidate }: { question: Question; candidate: Candidate } = $props();

const sources = $derived(candidate.sources.filter(({ id }) => id !== "self").map(({ label }) => label));
const usedLast = $derived(!question.declined && question.last_claim_id.some((id) => candidate.claim_ids.includes(id)));
</script>

<span class="candidate">
  <ValueText value={candidate.value} shape={question.shape[0]} />
  <span class="hint">
    <LevelBadge level={candidate.level} byHelper={candidate.by_helper} />
    {#if sources.length > 0}From <bdi>{sources.join(", ")}</bdi>{/if}
    {#if usedLast}{sources.length > 0 ? "· " : ""}Shared last time{/if}
  </span>
  {#if candidate.relay}
    <span class="hint">A relay address: it forwards mail and hides your real one.</span>
  {/if}
  {#if !candidate.meets_demand}
    <span class="hint">Not confirmed strongly enough for this request.</span>
  {/if}
</span>

<style>
.candidate {
  display: grid;
  gap: 0.125rem;
  min-width: 0;
}
</style>
