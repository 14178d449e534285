<!--
@component A phone number, and the country of one that has no code. No country is chosen beforehand,
because a guess would turn a number of one country into a number of another.
-->
<script lang="ts">
import { untrack } from "svelte";
import type { CountryCode } from "../../state/phone.ts";

let { label, initial, onread }: { label: string; initial: string; onread: (text: string) => void } = $props();

const id = $props.id();
let typed = $state(untrack(() => initial));
let country: CountryCode | "" = $state("");
/** The numbering plans are large, so only a screen with this field loads them. Until then a number needs its code. */
let plans: typeof import("../../state/phone.ts") | undefined = $state.raw();
import("../../state/phone.ts").then((loaded) => (plans = loaded), console.error);

const reading = $derived(plans && typed.trim() ? plans.readPhone(typed, country || undefined) : undefined);
const report = (): void => onread(reading?.text ?? typed);
</script>

<div class="stack tight">
  <label class="field">
    {label}
    <input type="tel" dir="ltr" autocomplete="tel" aria-describedby={id} bind:value={typed} oninput={report} />
  </label>
  <label class="field">
    <span>Country <span class="hint">(if it has no +)</span></span>
    <select disabled={!plans} bind:value={country} onchange={report}>
      <option value="">Choose a country</option>
      {#each plans?.countries() ?? [] as { code, label } (code)}<option value={code}>{label}</option>{/each}
    </select>
  </label>
  <p class="hint" {id} aria-live="polite">
    {#if reading?.shown}Read as {reading.shown}.{:else}Start with + and the country code, or choose the country.{/if}
  </p>
</div>
