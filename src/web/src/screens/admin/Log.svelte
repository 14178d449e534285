<script lang="ts">
import { AdminLogPages } from "../../state/admin/log.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import Problem from "../common/Problem.svelte";
import { recoverFocus } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import { timeText } from "../frame/words.ts";

const ACTIONS = new Map([
  ["install", "Hub installed"],
  ["upgrade", "Hub upgraded"],
  ["set_provider", "Provider added or changed"],
  ["remove_provider", "Provider removed"],
  ["drop_provider_key", "Provider's key dropped"],
  ["set_issuer", "Issuer trusted or changed"],
  ["remove_issuer", "Issuer no longer trusted"],
  ["set_definition", "Definition added or changed"],
  ["remove_definition", "Definition removed"],
  ["update_settings", "Settings changed"],
  ["set_daily_caps", "Daily caps changed"],
  ["restart_jobs", "Jobs restarted"],
  ["switch_off", "Switched off"],
]);

const log = new AdminLogPages();
const task = new Task();

function readMore(): void {
  task.run(async () => {
    await log.readMore();
    setTimeout(recoverFocus);
  });
}

readMore();
</script>

<Heading title="Admin log" intro="Every change by an admin, a caretaker or a controller, newest first. Anyone can read it, and no admin can edit it." />

{#if log.entries.length > 0}
  <ol class="items">
    {#each log.entries as { index, at, by, action = "Unreadable entry", details }}
      <li>
        <div class="about">
          <div class="row spread">
            <h2>{ACTIONS.get(action) ?? action}</h2>
            {#if at !== undefined}<span class="hint">No. {index} · {timeText(at)}</span>{/if}
          </div>
          {#if by}<p class="hint">By <code>{by}</code></p>{/if}
          {#if details.length > 0}
            <dl class="facts">
              {#each details as [name, text]}
                <dt>{name}</dt>
                <dd><bdi>{text}</bdi></dd>
              {/each}
            </dl>
          {/if}
        </div>
      </li>
    {/each}
  </ol>
{:else if task.busy}
  <p class="row hint" role="status"><span class="spinner"></span> Loading…</p>
{:else if !task.problem}
  <p class="empty">Nothing has been changed yet.</p>
{/if}
<Problem text={task.problem} />
{#if task.problem || (log.hasMore && log.entries.length > 0)}
  <div class="row">
    <button type="button" aria-disabled={task.busy} onclick={readMore}>{task.problem ? "Try again" : "Show older entries"}</button>
  </div>
{/if}

<style>
h2 {
  font-size: 1rem;
}
</style>
