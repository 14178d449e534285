<script lang="ts">
import { ok } from "../../hub/errors.ts";
import type { ParkedJob } from "../../hub/types.ts";
import { CAPS } from "../../state/admin/caps.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import Problem from "../common/Problem.svelte";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import Section from "../frame/Section.svelte";
import { say } from "../frame/toast.svelte.ts";
import { countText, timeText } from "../frame/words.ts";
import CapRow from "./CapRow.svelte";

const JOBS: Record<string, string> = {
  salt: "Making the hub's secret",
  fetch_keys: "Reading a provider's keys",
  deliver: "Sending notices to an app",
  review: "Passing on a person's changes",
  erase: "Erasing a deleted account",
  sweep: "Passing on a change of trust",
};
const SHOWN_JOBS = 10;

const loader = new Loader(async (hub) => ({ ...ok(await hub.get_workload()), readAt: new Date() }));
const task = new Task();

function jobText({ kind, provider: [provider] }: ParkedJob): string {
  return [JOBS[kind] ?? kind, provider].filter(Boolean).join(": ");
}

function restart(): void {
  task.run(async () => {
    const { restarted } = await currentLogin.change((hub) => hub.restart_jobs());
    say(`${countText(Number(restarted), "job")} restarted.`);
  });
}
</script>

<Heading title="Workload" intro="What the hub does by itself, and how much callers may make it do in a day." />

<Loaded {loader}>
  {#snippet children({ caps, used_today, parked_jobs, first_parked, readAt })}
    <div class="row">
      <p class="hint" aria-live="polite">As of {readAt.toLocaleString(undefined, { dateStyle: "medium", timeStyle: "long" })}</p>
      <button type="button" class="small" onclick={loader.reload}>Refresh</button>
    </div>

    <Section title="Parked jobs" hint="A job that keeps failing is parked, so that it costs no more. Restart it once you have mended the cause.">
      {#if parked_jobs === 0n}
        <p class="box">No job is parked.</p>
      {:else}
        <ul class="items">
          {#each first_parked.slice(0, SHOWN_JOBS) as job, index (index)}
            <li>
              <div class="about">
                <p><bdi class="value">{jobText(job)}</bdi></p>
                <p class="hint">Parked on {timeText(job.parked_at)}</p>
              </div>
            </li>
          {/each}
        </ul>
        {#if parked_jobs > SHOWN_JOBS}<p class="hint">And {Number(parked_jobs) - SHOWN_JOBS} more.</p>{/if}
        <Problem text={task.problem} />
        <div class="row"><button type="button" class="small primary" aria-disabled={task.busy} onclick={restart}>Restart jobs</button></div>
      {/if}
    </Section>

    <Section title="Daily caps" hint="Counted from midnight UTC, or from the last upgrade if that was later. Past half of one of these caps, each person gets only what one person needs, and the last quarter is kept for those who have used the hub before.">
      <ul class="items">
        {#each CAPS.filter((cap) => cap.hasReserve) as cap (cap.field)}<CapRow {cap} {caps} used={used_today[cap.field]} />{/each}
      </ul>
    </Section>

    <Section title="Daily cap on refusals" hint="Counted in the same way. No part of it is kept for anyone.">
      <ul class="items">
        {#each CAPS.filter((cap) => !cap.hasReserve) as cap (cap.field)}<CapRow {cap} {caps} used={used_today[cap.field]} />{/each}
      </ul>
    </Section>
  {/snippet}
</Loaded>
