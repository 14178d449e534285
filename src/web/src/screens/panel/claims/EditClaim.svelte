<!-- @component Adds a detail that the person enters, or with `claim` changes one. -->
<script lang="ts">
import { untrack } from "svelte";
import { type Claim, opt, type Value } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { byImportance, completeValue } from "../../../state/panel/claim.ts";
import { records } from "../../../state/panel/records.svelte.ts";
import FormDialog from "../../frame/FormDialog.svelte";
import { appName, listText } from "../../frame/words.ts";
import ValueInput from "../../value/ValueInput.svelte";
import { followerNames } from "./claim-text.ts";

let { claim, onclose }: { claim?: Claim; onclose: () => void } = $props();

const kinds = records.definitions.filter(({ self_assertable }) => self_assertable).sort(byImportance);
let name = $state(untrack(() => claim?.name) ?? kinds[0]?.name ?? "");
let value: Value | undefined = $state.raw(untrack(() => claim?.value));

const label = $derived(records.labelOf(name));
const apps = $derived(claim ? records.appsUsing(claim) : []);
const following = $derived(claim ? followerNames(claim) : []);
const others = $derived(apps.filter((app) => !app.keep_updated).map(({ origin }) => appName(origin)));

function save(): Promise<Claim> {
  const request = { id: opt(claim?.id), name, value: completeValue(label, records.shapeOf(name), value) };
  return currentLogin.change((hub) => hub.set_claim(request));
}
</script>

<FormDialog title={claim ? `Edit “${claim.label}”` : "Add a detail"} action="Save" run={save} done="Saved." {onclose}>
  {#if !claim}
    <label class="field">
      Kind of detail
      <select bind:value={name} onchange={() => (value = undefined)}>
        {#each kinds as kind (kind.name)}<option value={kind.name}>{kind.label}</option>{/each}
      </select>
    </label>
  {/if}
  {#key name}<ValueInput {label} shape={records.shapeOf(name)} bind:value />{/key}
  {#if following.length > 0}<p class="notice">The new value goes to {listText(following)}.</p>{/if}
  {#if others.length > 0}<p class="notice">Nothing is sent to {listText(others)}. You will be asked when you next sign in there.</p>{/if}
</FormDialog>
