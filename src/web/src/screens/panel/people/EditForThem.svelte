<script lang="ts">
import { untrack } from "svelte";
import type { SharedValue, Value } from "../../../hub/types.ts";
import { completeValue } from "../../../state/panel/claim.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import ValueInput from "../../value/ValueInput.svelte";

interface Props {
  shared: SharedValue;
  save: (value: Value) => Promise<void>;
  onclose: () => void;
}

let { shared, save, onclose }: Props = $props();

let value: Value | undefined = $state.raw(untrack(() => shared.value));
</script>

<FormDialog title="Edit “{shared.label}”" action="Save" run={() => save(completeValue(shared.label, shared.shape[0], value))} {onclose}>
  <ValueInput label={shared.label} shape={shared.shape[0]} bind:value />
  <p class="hint">This changes it at this one app only. What you enter does not count as verified.</p>
</FormDialog>
