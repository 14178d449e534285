<script lang="ts">
import { untrack } from "svelte";
import { PlainError } from "../../hub/errors.ts";
import type { Issuer } from "../../hub/types.ts";
import { toPrincipal, toWords } from "../../state/admin/input.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import FormDialog from "../frame/FormDialog.svelte";

/** `taken` are the issuers that adding one must not replace. */
let { issuer, taken, onclose }: { issuer?: Issuer; taken: Issuer[]; onclose: () => void } = $props();

const before = untrack(() => issuer);
let typedId = $state(before?.id.toText() ?? "");
let label = $state(before?.label ?? "");
let names = $state(before?.names.join(", ") ?? "");
let weight = $state(before?.weight ?? 50);

function save(): Promise<null> {
  const id = toPrincipal("Issuer ID", typedId);
  if (taken.some((other) => other.id.compareTo(id) === "eq"))
    throw new PlainError("That issuer is trusted already. Edit it instead.");
  return currentLogin.change((hub) => hub.set_issuer({ id, label, weight, names: toWords(names) }));
}
</script>

<FormDialog title={before ? `Edit ${before.label}` : "Trust an issuer"} action="Save" run={save} done="Saved." {onclose}>
  <label class="field">
    <span>Issuer ID <span class="hint">(its canister or principal)</span></span>
    <input required autocapitalize="none" spellcheck="false" readonly={before !== undefined} bind:value={typedId} />
  </label>
  <label class="field">Name that people see <input required dir="auto" bind:value={label} /></label>
  <label class="field">
    <span>Attributes that it may vouch for <span class="hint">(names, with commas)</span></span>
    <input required autocapitalize="none" spellcheck="false" placeholder="address, phone_number" bind:value={names} />
  </label>
  <label class="field">Weight in a value's quality, 1 to 100 <input type="number" required min="1" max="100" bind:value={weight} /></label>
</FormDialog>
