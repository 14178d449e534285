<script lang="ts">
import type { Principal } from "@icp-sdk/core/principal";
import { ok } from "../../hub/errors.ts";
import { changeSettings, toPrincipal } from "../../state/admin/input.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import Problem from "../common/Problem.svelte";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import Section from "../frame/Section.svelte";
import { say } from "../frame/toast.svelte.ts";

const loader = new Loader(async (hub) => ok(await hub.get_settings()).admins);
const task = new Task();
let typed = $state("");

function isMe(id: Principal): boolean {
  return id.compareTo(currentLogin.me.admin_id) === "eq";
}

/** The hub takes the whole list, so this starts from the newest one: another admin may have changed it. */
function changeAdmins(change: (admins: Principal[]) => Principal[]): Promise<unknown> {
  return currentLogin.change(async (hub) =>
    changeSettings(hub, { admins: [change(ok(await hub.get_settings()).admins)] }),
  );
}

function add(event: SubmitEvent): void {
  event.preventDefault();
  task.run(async () => {
    const id = toPrincipal("Admin ID", typed);
    await changeAdmins((admins) => [...admins, id]);
    typed = "";
    say("The admin is added.");
  });
}

function askToRemove(id: Principal): void {
  openDialog(Confirm, {
    title: isMe(id) ? "Remove yourself?" : "Remove this admin?",
    effects: [
      id.toText(),
      isMe(id) && "You lose this page at once. Only another admin or a controller can add you again.",
    ],
    action: "Remove",
    run: () => changeAdmins((admins) => admins.filter((admin) => admin.compareTo(id) !== "eq")),
    done: "Removed.",
  });
}
</script>

<Heading title="Admins" intro="An admin decides whose word the hub takes, also for signing in. Add only people whom you would trust with every account. The hub's controllers are always admins." />

<Loaded {loader}>
  {#snippet children(admins)}
    <ul class="items">
      {#each admins as id (id.toText())}
        <li>
          <div class="about"><p><code>{id.toText()}</code> {#if isMe(id)}<span class="badge good">You</span>{/if}</p></div>
          <button type="button" class="small" aria-label="Remove {id.toText()}" onclick={() => askToRemove(id)}>Remove</button>
        </li>
      {/each}
    </ul>
  {/snippet}
</Loaded>

<Section title="Add an admin" hint="People find their admin ID by signing in on this page. The principal of a command-line identity works too.">
  <form class="box stack" onsubmit={add}>
    <label class="field">Admin ID <input required autocomplete="off" autocapitalize="none" spellcheck="false" bind:value={typed} /></label>
    <Problem text={task.problem} />
    <div class="row"><button type="submit" class="small primary" aria-disabled={task.busy}>Add admin</button></div>
  </form>
</Section>
