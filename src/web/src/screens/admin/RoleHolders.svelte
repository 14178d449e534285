<!-- @component The admins or the caretakers, with the ways to add and remove one. -->
<script lang="ts">
import type { Principal } from "@icp-sdk/core/principal";
import type { Hub } from "../../hub/actor.ts";
import { ok } from "../../hub/errors.ts";
import { changeSettings, toPrincipal } from "../../state/admin/input.ts";
import type { Role } from "../../state/admin/role.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import Problem from "../common/Problem.svelte";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Loaded from "../frame/Loaded.svelte";
import Section from "../frame/Section.svelte";
import { say } from "../frame/toast.svelte.ts";

let { role }: { role: Role } = $props();

const loader = new Loader(fetchHolders);
const task = new Task();
let typed = $state("");

async function fetchHolders(hub: Hub): Promise<Principal[]> {
  const { admins, caretakers } = ok(await hub.get_settings());
  return role === "admin" ? admins : (caretakers[0] ?? []);
}

function isMe(id: Principal): boolean {
  return id.compareTo(currentLogin.me.admin_id) === "eq";
}

/** The hub takes the whole list, so this starts from the newest one: another admin may have changed it. */
function changeHolders(change: (holders: Principal[]) => Principal[]): Promise<unknown> {
  return currentLogin.change(async (hub) => {
    const holders = change(await fetchHolders(hub));
    return changeSettings(hub, role === "admin" ? { admins: [holders] } : { caretakers: [holders] });
  });
}

function add(event: SubmitEvent): void {
  event.preventDefault();
  task.run(async () => {
    const id = toPrincipal("Admin ID", typed);
    await changeHolders((holders) => [...holders, id]);
    typed = "";
    say(`The ${role} is added.`);
  });
}

function askToRemove(id: Principal): void {
  const losesThisPage = role === "admin" && isMe(id);
  openDialog(Confirm, {
    title: isMe(id) ? "Remove yourself?" : `Remove this ${role}?`,
    effects: [
      id.toText(),
      losesThisPage && "You lose this page at once. Only another admin or a controller can add you again.",
    ],
    action: "Remove",
    run: () => changeHolders((holders) => holders.filter((holder) => holder.compareTo(id) !== "eq")),
    done: "Removed.",
  });
}
</script>

<Loaded {loader}>
  {#snippet children(holders)}
    {#if holders.length === 0}
      <p class="empty">There is no {role} yet.</p>
    {:else}
      <ul class="items">
        {#each holders as id (id.toText())}
          <li>
            <div class="about"><p><code>{id.toText()}</code> {#if isMe(id)}<span class="badge good">You</span>{/if}</p></div>
            <button type="button" class="small" aria-label="Remove {id.toText()}" onclick={() => askToRemove(id)}>Remove</button>
          </li>
        {/each}
      </ul>
    {/if}
  {/snippet}
</Loaded>

<Section title={role === "admin" ? "Add an admin" : "Add a caretaker"} hint="People find their admin ID by signing in on this page. The principal of a command-line identity works too.">
  <form class="box stack" onsubmit={add}>
    <label class="field">Admin ID <input required autocomplete="off" autocapitalize="none" spellcheck="false" bind:value={typed} /></label>
    <Problem text={task.problem} />
    <div class="row"><button type="submit" class="small primary" aria-disabled={task.busy}>Add {role}</button></div>
  </form>
</Section>
