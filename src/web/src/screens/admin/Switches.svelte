<!-- @component The switches for the whole hub. Those for one provider or issuer are in their own views. -->
<script lang="ts">
import { ok } from "../../hub/errors.ts";
import type { Switch } from "../../hub/types.ts";
import { switchOff } from "../../state/admin/switches.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";

const NO_NEW_ACCOUNTS = "Nobody can sign up. People who have an account still sign in.";
const NO_MAILED_CODES = "Nobody can verify an address by a code. Verified addresses stay verified.";

const loader = new Loader(async (hub) => ok(await hub.get_workload()).caps);

function askToSwitchOff(name: string, effect: string, what: Switch): void {
  openDialog(Confirm, {
    title: `Switch off ${name}?`,
    effects: [effect, "Only an admin can switch this on again."],
    action: "Switch off",
    run: () => switchOff(what),
    done: "Switched off.",
  });
}
</script>

<Heading title="Switch off" intro="For when something is being abused. A provider, one of its keys or an issuer is switched off in its own view." />

<Loaded {loader}>
  {#snippet children(caps)}
    <ul class="items">
      <li>
        <div class="about">
          <h2>New accounts</h2>
          <p class="hint">Sets the limit on new accounts to 0.</p>
        </div>
        <button type="button" class="small" aria-label="Switch off new accounts" onclick={() => askToSwitchOff("new accounts", NO_NEW_ACCOUNTS, { NewAnchors: null })}>Switch off</button>
      </li>
      <li>
        <div class="about">
          <h2>Mailed codes</h2>
          <p class="hint">Sets the daily cap on mailed codes to 0.</p>
        </div>
        {#if caps.mails === 0n}
          <span class="badge warning">Off</span>
        {:else}
          <button type="button" class="small" aria-label="Switch off mailed codes" onclick={() => askToSwitchOff("mailed codes", NO_MAILED_CODES, { MailedCodes: null })}>Switch off</button>
        {/if}
      </li>
    </ul>
  {/snippet}
</Loaded>
