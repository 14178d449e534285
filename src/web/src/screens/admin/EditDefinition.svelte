<script lang="ts">
import { untrack } from "svelte";
import { PlainError } from "../../hub/errors.ts";
import { caseOf, type Definition, type Field, opt, type Shape } from "../../hub/types.ts";
import { fieldsOf } from "../../hub/values.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import FormDialog from "../frame/FormDialog.svelte";
import { SHAPES, type ShapeName } from "./shapes.ts";

/** `taken` are the definitions that adding one must not replace. */
let { definition, taken, onclose }: { definition?: Definition; taken: Definition[]; onclose: () => void } = $props();

const before = untrack(() => definition);
let name = $state(before?.name ?? "");
let label = $state(before?.label ?? "");
let kind: ShapeName = $state(before?.shape[0] ? caseOf(before.shape[0]) : "Text");
let fields: Field[] = $state(fieldsOf(before?.shape[0]).map((field) => ({ ...field })));
let selfAssertable = $state(before?.self_assertable ?? true);
let halfLife: number | null = $state(before?.half_life_days[0] ?? null);
let adder: HTMLButtonElement | undefined = $state();

function removeField(index: number): void {
  fields.splice(index, 1);
  adder?.focus();
}

function save(): Promise<null> {
  if (taken.some((other) => other.name === name.trim()))
    throw new PlainError("That name is defined already. Edit it instead.");
  const parts = fields.map((field) => ({ ...field, name: field.name.trim() }));
  const shape = { [kind]: kind === "Structure" ? parts : null } as Shape;
  const request = {
    name: name.trim(),
    label,
    shape: opt(shape),
    self_assertable: selfAssertable,
    half_life_days: opt(halfLife),
  };
  return currentLogin.change((hub) => hub.set_definition(request));
}
</script>

<FormDialog title={before ? `Edit “${before.label}”` : "Add a definition"} action="Save" run={save} done="Saved." {onclose}>
  <label class="field">
    Name that apps ask for
    <input required autocapitalize="none" spellcheck="false" placeholder="shoe_size" readonly={before !== undefined} bind:value={name} />
  </label>
  <label class="field">Label that people see <input required dir="auto" bind:value={label} /></label>
  <label class="field">
    Shape
    <select bind:value={kind}>
      {#each Object.entries(SHAPES) as [value, text] (value)}<option {value}>{text}</option>{/each}
    </select>
  </label>
  {#if kind === "Structure"}
    {#each fields as field, index (field)}
      <fieldset class="part" aria-label="Field {index + 1}">
        <label class="field">Field name <input required autocapitalize="none" spellcheck="false" bind:value={field.name} /></label>
        <label class="field">Field label <input required dir="auto" bind:value={field.label} /></label>
        <label class="choice"><input type="checkbox" bind:checked={field.required} /> Required</label>
        <button type="button" class="link" aria-label="Remove field {index + 1}" onclick={() => removeField(index)}>Remove</button>
      </fieldset>
    {/each}
    <div class="row">
      <button type="button" class="small" bind:this={adder} onclick={() => fields.push({ name: "", label: "", required: false })}>Add a field</button>
    </div>
  {/if}
  <label class="choice"><input type="checkbox" bind:checked={selfAssertable} /> People can enter it themselves</label>
  <label class="field">
    <span>Days until a claim counts half <span class="hint">(empty if it does not age)</span></span>
    <input type="number" min="1" max="4294967295" bind:value={halfLife} />
  </label>
</FormDialog>

<style>
.part {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  align-items: center;
  gap: 0.5rem;
  padding-inline-start: 1rem;
  border-inline-start: 2px solid var(--line);
}

.part button {
  justify-self: end;
}
</style>
