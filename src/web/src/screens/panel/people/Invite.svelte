<!-- @component Makes a link that shares details, asks for some, or invites a helper. -->
<script lang="ts">
import { untrack } from "svelte";
import { PlainError } from "../../../hub/errors.ts";
import { type KeyRequest, opt, type Proposal, plainKeyRequest, toNanoseconds } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { byImportance } from "../../../state/panel/claim.ts";
import { pickToDecision, startPicks } from "../../../state/panel/picks.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import { openDialog } from "../../frame/dialogs.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import { appName } from "../../frame/words.ts";
import Picks from "../claims/Picks.svelte";
import NewLink from "./NewLink.svelte";

let { kind, origin, onclose }: { kind: "Help" | "Share" | "Ask"; origin?: string; onclose: () => void } = $props();

const TITLES = { Help: "Invite a helper", Share: "Share details", Ask: "Ask for details" };
const USUAL_DAYS_OF_HELP = 30;

const askable = [...records.definitions].sort(byImportance);
let label = $state("");
let fromName = $state("");
let lastDay = $state(untrack(() => (kind === "Help" ? dayFromNow(USUAL_DAYS_OF_HELP) : "")));
let app = $state(untrack(() => origin) ?? records.connections[0]?.origin ?? "");
let mayEdit = $state(false);
let picks = $state(startPicks(new Map(), ({ name }) => name !== "verified_email"));
let asked: string[] = $state([]);
let purpose = $state("");

/** As a date field writes it, in the person's own time zone. */
function dayFromNow(days: number): string {
  const now = new Date();
  return new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + days)).toISOString().slice(0, 10);
}

function proposal(): Proposal {
  if (kind === "Help") return { Help: { origin: app, may_edit: mayEdit } };
  if (kind === "Ask") {
    if (asked.length === 0) throw new PlainError("Tick at least one detail to ask for.");
    const terms = { purpose: opt(purpose.trim() || undefined), required: opt(false) };
    return { Ask: { keys: asked.map((key): KeyRequest => ({ ...plainKeyRequest(key), ...terms })) } };
  }
  const decisions = picks.filter(({ choice }) => choice !== "none").map(pickToDecision);
  if (decisions.length === 0) throw new PlainError("Pick at least one detail to share.");
  return { Share: { decisions } };
}

async function create(): Promise<void> {
  const until = opt(lastDay ? toNanoseconds(new Date(`${lastDay}T23:59:59`)) : undefined);
  const request = { proposal: proposal(), label, from_name: fromName, until };
  const { secret, expires_at } = await currentLogin.change((hub) => hub.create_invitation(request));
  // Once this dialog has handed the focus back, so that the next one returns it to the same place.
  setTimeout(() => openDialog(NewLink, { label: request.label, secret, expiresAt: expires_at }));
}
</script>

<FormDialog title={TITLES[kind]} action="Make a link" run={create} {onclose}>
  {#if kind === "Help"}
    <p class="muted">A helper sees what one app gets from you, and nothing else. They cannot sign in as you or share anything more.</p>
    <label class="field">
      App
      <select bind:value={app}>
        {#each records.connections as { origin } (origin)}<option value={origin}>{appName(origin)}</option>{/each}
      </select>
    </label>
    <label class="choice">
      <input type="checkbox" bind:checked={mayEdit} />
      <span>Let them make changes <span class="hint">They can edit or revoke what this app gets. Every act shows in your history.</span></span>
    </label>
  {:else if kind === "Share"}
    <p class="muted">They see what you pick, and any later change to it, until one of you ends it.</p>
    <Picks bind:picks none="Do not share" />
  {:else}
    <fieldset>
      <legend class="field">What you ask for</legend>
      <div class="kinds">
        {#each askable as { name, label } (name)}
          <label class="choice"><input type="checkbox" value={name} bind:group={asked} /> {label}</label>
        {/each}
      </div>
    </fieldset>
    <label class="field">
      <span>Why you ask <span class="hint">(optional)</span></span>
      <input dir="auto" maxlength="200" bind:value={purpose} />
    </label>
  {/if}
  <label class="field">
    <span>Who it is for <span class="hint">(only you see this)</span></span>
    <input dir="auto" required maxlength="100" autocomplete="off" bind:value={label} />
  </label>
  <label class="field">
    <span>Who it is from <span class="hint">(they see this)</span></span>
    <input dir="auto" required maxlength="100" bind:value={fromName} />
  </label>
  <label class="field">
    <span>Last day {#if kind !== "Help"}<span class="hint">(optional)</span>{/if}</span>
    <input type="date" required={kind === "Help"} min={dayFromNow(0)} max={dayFromNow(36_500)} bind:value={lastDay} />
  </label>
</FormDialog>

<style>
.kinds {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(8.5rem, 1fr));
  gap: 0.5rem;
  margin-top: 0.5rem;
  font-size: 0.875rem;
}
</style>
