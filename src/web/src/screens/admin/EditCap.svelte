<script lang="ts">
import { untrack } from "svelte";
import type { DailyCaps } from "../../hub/types.ts";
import { amountText, type Cap, fromUnits, inUnits, setCap } from "../../state/admin/caps.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import FormDialog from "../frame/FormDialog.svelte";

let { cap, caps, onclose }: { cap: Cap; caps: DailyCaps; onclose: () => void } = $props();

let units = $state(untrack(() => inUnits(cap, caps)));
const unit = $derived(cap.units[0]);
const mayRaise = $derived(currentLogin.me.is_admin);
// An empty field gives null, and a tiny number is saved as 0.
const isZero = $derived(Number.isFinite(units) && units < 1 && units >= 0 && fromUnits(cap, units) === 0n);
</script>

<FormDialog title={cap.title} action="Save" run={() => currentLogin.change((hub) => setCap(hub, cap, units))} done="Saved." {onclose}>
  <p class="hint">{cap.hint}</p>
  <label class="field">
    At most this many {unit.name} a day
    <input type="number" required min="0" max={mayRaise ? Math.floor(1e19 / unit.size) : inUnits(cap, caps)} step={unit.size === 1 ? 1 : "any"} bind:value={units} />
  </label>
  <div class="stack tight" aria-live="polite">
    <p class="hint">The default is {amountText(cap, cap.byDefault)}. {#if !mayRaise}Only an admin can raise it again.{/if}</p>
    {#if isZero}<p class="notice warning"><strong>0 does not mean “no limit”.</strong> {cap.atZero}</p>{/if}
  </div>
</FormDialog>
