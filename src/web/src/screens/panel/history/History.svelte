<script lang="ts">
import { allPages } from "../../../hub/paging.ts";
import { type HistoryEntry, knownCase } from "../../../hub/types.ts";
import { Loader } from "../../../state/frame/loader.svelte.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { Task } from "../../../state/task.svelte.ts";
import { recoverFocus } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import Loaded from "../../frame/Loaded.svelte";
import { appName, listText, timeText } from "../../frame/words.ts";

const ACTIONS: Record<string, string> = {
  SignedIn: "Signed in",
  Granted: "Allowed",
  GrantedImplicitly: "Allowed without asking, by a 1-click sign-in",
  Shared: "Shared",
  Refused: "Refused",
  Revoked: "Revoked",
  Updated: "Updated",
  Lapsed: "No longer available",
  Removed: "Removed",
  SessionsEnded: "Sessions ended",
  Offered: "Sent to your inbox",
  Withdrawn: "Withdrawn by its sender",
  Invited: "Invited",
  Accepted: "Invitation accepted",
  Viewed: "Viewed",
  Edited: "Edited",
  Ended: "Ended",
  MethodAdded: "Way to sign in added",
  MethodRemoved: "Way to sign in removed",
  CorrectionUndone: "Went back to the earlier value",
};

let wanted = 1;
const older = new Task();
const loader = new Loader((hub) => allPages(hub.list_history, wanted));

function showOlder(): void {
  older.run(async () => {
    wanted += 1;
    await loader.reload();
    setTimeout(recoverFocus);
  });
}

function subject({ origin: [origin], person: [person] }: HistoryEntry): string {
  if (person !== undefined && origin) return `${person}, for ${appName(origin)}`;
  return person ?? (origin ? appName(origin) : "Your account");
}

function eventText({ action, keys }: HistoryEntry["events"][number]): string {
  const text = ACTIONS[knownCase(action) ?? ""] ?? "Changed";
  return keys.length > 0 ? `${text}: ${listText(keys.map((key) => records.labelOf(key)))}` : text;
}
</script>

<Heading title="History" intro="What was allowed, shared, refused and taken back, newest first. It names the details, and never holds their values." />

<Loaded {loader}>
  {#snippet children(pages)}
    {@const entries = pages.flatMap((page) => page.entries)}
    {#if entries.length === 0}
      <p class="empty">Nothing has happened yet.</p>
    {:else}
      <ol class="items">
        {#each entries as entry}
          <li>
            <div class="about">
              <p class="row spread">
                <bdi class="value">{subject(entry)}</bdi>
                <span class="hint">{entry.times > 1 ? `${entry.times} times, last on ` : ""}{timeText(entry.at)}</span>
              </p>
              {#each entry.events as event}<p>{eventText(event)}{#if entry.method[0] !== undefined}: <bdi>{entry.method[0]}</bdi>{/if}</p>{/each}
            </div>
          </li>
        {/each}
      </ol>
    {/if}
    {#if pages.at(-1)?.next.length}
      <div class="row"><button type="button" aria-disabled={older.busy} onclick={showOlder}>Show older entries</button></div>
    {/if}
  {/snippet}
</Loaded>
