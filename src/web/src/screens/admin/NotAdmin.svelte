<script lang="ts">
import { hubId } from "../../hub/actor.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import { takeFocus } from "../common/focus.ts";
import Window from "../common/Window.svelte";
import Copyable from "../frame/Copyable.svelte";
import LogLink from "./LogLink.svelte";

const task = new Task();
const id = $derived(currentLogin.me.admin_id.toText());
let checked = $state(false);

function check(): void {
  task.run(async () => {
    checked = false;
    await currentLogin.refresh();
    checked = true;
  });
}
</script>

<Window>
  <div class="stack">
    <h1 tabindex="-1" {@attach takeFocus}>You are not an admin</h1>
    <p>Give this ID to an admin, who can add it on this page under Admins or Caretakers.</p>
    <Copyable label="Your admin ID" text={id} />
    <p>If there is no admin yet, a controller of the hub adds the first. The command replaces the whole list of admins.</p>
    <Copyable label="Command for a controller" text={`icp canister call ${hubId} update_settings '(record { admins = opt vec { principal "${id}" } })'`} />
    <p class="hint">Add the option that names your network, such as -e ic.</p>
    {#if location.hostname.endsWith("localhost")}
      <p>If you deployed with the anonymous identity, as icp does by default, run this instead.</p>
      <Copyable label="Command after an anonymous deploy" text={`icp deploy hub --args '(opt record { settings = opt record { admins = opt vec { principal "${id}" } } })'`} />
    {/if}
    <div class="row">
      <button type="button" class="primary" aria-disabled={task.busy} onclick={check}>Check again</button>
      <a class="button" href="/">My account</a>
      <button type="button" onclick={() => currentLogin.signOut()}>Sign out</button>
    </div>
    <LogLink />
    <p class="hint" role="status">{checked ? "Your ID is not on the list yet." : ""}</p>
  </div>
</Window>
