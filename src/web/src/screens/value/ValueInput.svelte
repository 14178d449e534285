<!--
@component The controls for one value. `value` is read once, and is undefined while they are empty.
The hub checks and normalises what is typed.
-->
<script lang="ts">
import { untrack } from "svelte";
import { caseOf, type Shape, type Value } from "../../hub/types.ts";
import { fieldsOf } from "../../hub/values.ts";
import PhoneInput from "./PhoneInput.svelte";
import { valueText } from "./text.ts";

let { label, shape, value = $bindable() }: { label: string; shape?: Shape; value?: Value } = $props();

const INPUT_TYPES: Partial<Record<string, string>> = { Date: "date", Email: "email" };

const id = $props.id();
const kind = $derived(shape ? caseOf(shape) : "Text");
const someRequired = $derived(fieldsOf(shape).some(({ required }) => required));
const initial = untrack(() => value);
const initialText = initial ? valueText(initial) : "";
const parts = new Map(initial && "Map" in initial ? initial.Map.map(([name, part]) => [name, valueText(part)]) : []);

function setText(typed: string): void {
  const text = typed.trim();
  if (text === "") value = undefined;
  else if (kind === "Number" && /^\d+$/.test(text)) value = { Nat: BigInt(text) };
  else if (kind === "Number" && /^-\d+$/.test(text)) value = { Int: BigInt(text) };
  else value = { Text: text };
}

function setPart(name: string, typed: string): void {
  parts.set(name, typed.trim());
  const filled = [...parts].filter(([, text]) => text !== "");
  value = filled.length > 0 ? { Map: filled.map(([name, text]) => [name, { Text: text }]) } : undefined;
}
</script>

{#if kind === "Structure"}
  <fieldset class="stack tight">
    <legend class="visually-hidden">{label}</legend>
    {#each fieldsOf(shape) as field (field.name)}
      <label class="field">
        <span>{field.label} {#if someRequired && !field.required}<span class="hint">(optional)</span>{/if}</span>
        <input dir="auto" required={field.required} value={parts.get(field.name) ?? ""} oninput={(event) => setPart(field.name, event.currentTarget.value)} />
      </label>
    {/each}
  </fieldset>
{:else if kind === "YesNo"}
  <fieldset>
    <legend class="field">{label}</legend>
    <div class="answers">
      {#each [1n, 0n] as answer}
        <label class="choice">
          <input type="radio" name={id} checked={initialText === `${answer}`} onchange={() => (value = { Nat: answer })} />
          {answer ? "Yes" : "No"}
        </label>
      {/each}
    </div>
  </fieldset>
{:else if kind === "Phone"}
  <PhoneInput {label} initial={initialText} onread={setText} />
{:else}
  <label class="field">
    {label}
    <input type={INPUT_TYPES[kind] ?? "text"} dir="auto" value={initialText} oninput={(event) => setText(event.currentTarget.value)} />
  </label>
{/if}

<style>
.answers {
  display: flex;
  gap: 1.5rem;
  padding-top: 0.5rem;
}
</style>
