<!-- @component One connected app. -->
<script lang="ts">
import { type Connection, knownCase, type Relation } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { linkTo } from "../../../state/frame/route.svelte.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import Problem from "../../common/Problem.svelte";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import { say } from "../../frame/toast.svelte.ts";
import { appName, countText, dayText, listText, timeText } from "../../frame/words.ts";
import Invite from "../people/Invite.svelte";
import AppSettings from "./AppSettings.svelte";
import GrantRow from "./GrantRow.svelte";

let { origin }: { origin: string } = $props();

const task = new Task();
const name = $derived(appName(origin));
const connection = $derived(records.connections.find((app) => app.origin === origin));
const helpers = $derived(records.relations.filter(isHelperHere));

function isHelperHere(relation: Relation): boolean {
  return knownCase(relation.role) === "Helped" && relation.accepted && relation.origin[0] === origin;
}

function endSessions({ sessions }: Connection): void {
  task.run(async () => {
    await currentLogin.change((hub) => hub.end_app_sessions({ origin }));
    say(sessions > 0 ? "Its sessions have ended." : "It has to ask you before it signs you in again.");
  });
}

function askToRemove({ origin, backend }: Connection): void {
  openDialog(Confirm, {
    title: `Remove ${name}?`,
    effects: [
      backend.length > 0
        ? "It gets nothing more from you, and is asked to erase what it has."
        : "It gets nothing more from you. It takes no messages from the hub, so ask it yourself to erase what it has.",
      helpers.length > 0 && "Your helpers for this app lose their access.",
      "If you sign in there again, it will know you as the same user, so what you own there is not lost.",
    ],
    action: "Remove app",
    run: async () => {
      await currentLogin.change((hub) => hub.remove_connection({ origin }));
      location.replace(linkTo("apps"));
    },
    done: "The app is removed.",
  });
}
</script>

<p class="back"><a href={linkTo("apps")}><span aria-hidden="true">←</span> All apps</a></p>

{#if !connection}
  <Heading title="App not found" intro="You are not connected to this app. It may have been removed." />
{:else}
  <Heading title={name} intro="Connected since {dayText(connection.created_at)}. Last used {timeText(connection.last_used_at)}." />

  <Section title="What it gets">
    {#if connection.grants.length === 0}
      <p class="empty">None of your details. It only recognises you when you return.</p>
    {:else}
      <ul class="items">
        {#each connection.grants as grant (grant.key)}<GrantRow {connection} {grant} />{/each}
      </ul>
    {/if}
  </Section>

  <Section title="Settings"><AppSettings {connection} /></Section>

  <Section title="Access">
    <ul class="items">
      <li>
        <div class="about">
          <h3>Your ID at this app</h3>
          <p><code>{connection.user.toText()}</code></p>
          <p class="hint">No other app gets this ID from the hub.</p>
        </div>
      </li>
      <li>
        <div class="about">
          <h3>Sessions</h3>
          <p class="hint">
            {connection.sessions > 0
              ? `It keeps you signed in with ${countText(connection.sessions, "session")}. Ending them signs you out there within 5 minutes.`
              : "It has no session here. Its sign-in lasts until it expires, or until you sign out in the app. “End sessions” stops it from signing you in again without asking."}
          </p>
          <Problem text={task.problem} />
        </div>
        <button type="button" class="small" aria-disabled={task.busy} onclick={() => endSessions(connection)}>End sessions</button>
      </li>
      <li>
        <div class="about">
          <h3>Helpers</h3>
          <p class="hint">
            {#if helpers.length > 0}
              Your helpers here: <a href={linkTo("people")}><bdi>{listText(helpers.map(({ label }) => label))}</bdi></a>.
            {:else}
              Someone you trust can look after what this one app gets.
            {/if}
          </p>
        </div>
        <button type="button" class="small" onclick={() => openDialog(Invite, { kind: "Help", origin })}>Invite a helper</button>
      </li>
      <li>
        <div class="about">
          <h3>Remove</h3>
          <p class="hint">Take everything back from this app.</p>
        </div>
        <button type="button" class="small danger" onclick={() => askToRemove(connection)}>Remove app</button>
      </li>
    </ul>
  </Section>
{/if}

<style>
.back {
  margin-bottom: -1rem;
  font-size: 0.875rem;
}
</style>
