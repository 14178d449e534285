<!-- @component What the consent screen asks beyond the values. Nothing here starts ticked on a first visit. -->
<script lang="ts">
import type { ConsentForm } from "../../state/consent/form.svelte.ts";

let { form }: { form: ConsentForm } = $props();

const hasNewAnswers = $derived(form.prompt.questions.some((question) => form.answerTo(question)));
</script>

{#if form.offersUpdates}
  <label class="choice">
    <input type="checkbox" bind:checked={form.keepUpdated} />
    <span>
      Keep this app up to date
      <span class="hint">It hears when you change what you share here.</span>
    </span>
  </label>
{/if}

{#if form.prompt.asks_to_offer}
  <label class="choice">
    <input type="checkbox" bind:checked={form.mayOffer} />
    <span>
      Let this app send you details it has checked
      <span class="hint">They wait in your inbox, and no other app sees them unless you say so.</span>
    </span>
  </label>
{/if}

{#if hasNewAnswers}
  <label class={form.sharesStanding ? "field" : "remember"}>
    {form.sharesStanding ? "Remember the new choices" : "Remember"}
    <select bind:value={form.rememberFor}>
      <option value="always">Until I change it</option>
      <option value={365}>For a year</option>
      <option value={30}>For 30 days</option>
      <option value={1}>For a day</option>
      <option value="once">No, only this time</option>
    </select>
  </label>
{/if}

<style>
.hint {
  display: block;
}

.remember {
  display: grid;
  grid-template-columns: auto minmax(0, 1fr);
  align-items: center;
  gap: 0.75rem;
}
</style>
