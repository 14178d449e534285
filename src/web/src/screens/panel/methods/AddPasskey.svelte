<script lang="ts">
import { addPasskey } from "../../../protocol/login/add-method.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import FormDialog from "../../frame/FormDialog.svelte";

let { onclose }: { onclose: () => void } = $props();

let label = $state("");

async function add(): Promise<void> {
  await currentLogin.ensureFresh();
  await currentLogin.perform(() => addPasskey(currentLogin, currentLogin.me.methods, label.trim() || undefined));
}
</script>

<FormDialog title="Add a passkey" action="Continue" run={add} done="The passkey is added." {onclose}>
  <label class="field">
    <span>A name for it <span class="hint">(optional)</span></span>
    <input dir="auto" maxlength="100" placeholder="My phone" bind:value={label} />
  </label>
  <p class="hint">Your browser will ask where to keep it.</p>
</FormDialog>
