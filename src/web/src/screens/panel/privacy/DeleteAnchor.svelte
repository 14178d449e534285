<script lang="ts">
import { PlainError } from "../../../hub/errors.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import { countText } from "../../frame/words.ts";

let { onclose }: { onclose: () => void } = $props();

let understood = $state(false);

async function deleteAccount(): Promise<void> {
  if (!understood) throw new PlainError("Tick the box to confirm that you understand what is lost.");
  await currentLogin.signInAgain("Sign in once more. Your account is then deleted for good.");
  await currentLogin.leave((hub) => hub.delete_anchor({ anchor: currentLogin.anchor }), "Your account is deleted.");
}
</script>

<FormDialog title="Delete your account?" action="Sign in and delete" danger run={deleteAccount} {onclose}>
  <p class="notice error">
    <strong>You lose your ID at every app, and everything that it owns there</strong>: tokens, purchases, posts.
    Nobody can bring it back. If you sign up again, every app sees a new person.
  </p>
  <p>
    You are connected to {countText(records.connections.length, "app")}. Move anything of value first, also from apps
    that you have removed.
  </p>
  <p>Your details, personas and history are erased. Apps that take messages from the hub are asked to erase what they have.</p>
  <label class="choice"><input type="checkbox" bind:checked={understood} /> I understand that what I own at these apps is lost</label>
</FormDialog>
