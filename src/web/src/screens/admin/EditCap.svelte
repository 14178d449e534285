<script lang="ts">
import { untrack } from "svelte";
import type { DailyCaps } from "../../hub/types.ts";
import { type Cap, inUnits, setCap } from "../../state/admin/caps.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import FormDialog from "../frame/FormDialog.svelte";

let { cap, caps, onclose }: { cap: Cap; caps: DailyCaps; onclose: () => void } = $props();

let units = $state(untrack(() => inUnits(cap, caps)));
const mayRaise = $derived(currentLogin.me.is_admin);
</script>

<FormDialog title={cap.title} action="Save" run={() => currentLogin.change((hub) => setCap(hub, cap, units))} done="Saved." {onclose}>
  <label class="field">
    At most this many {cap.unit} a day
    <input type="number" required min="0" max={mayRaise ? Math.floor(1e19 / cap.per) : inUnits(cap, caps)} step={cap.per === 1 ? 1 : "any"} bind:value={units} />
  </label>
  <p class="hint">{cap.hint} {#if !mayRaise}Only an admin can raise it again.{/if}</p>
</FormDialog>
