<script lang="ts">
import { untrack } from "svelte";
import { opt, type Settings, type SettingsChange } from "../../hub/types.ts";
import { changeSettings, toPrincipal, toWords } from "../../state/admin/input.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import FormDialog from "../frame/FormDialog.svelte";
import { listText } from "../frame/words.ts";
import LockOutWarning from "./LockOutWarning.svelte";

const TITLES = {
  mailer: "Mailer",
  rate: "New accounts",
  domains: "Custom domains",
  verification: "How long a verification holds",
};

let { which, settings, onclose }: { which: keyof typeof TITLES; settings: Settings; onclose: () => void } = $props();

const before = untrack(() => settings);
let url = $state(before.mailer[0]?.url ?? "");
let id = $state(before.mailer[0]?.id.toText() ?? "");
let rate = $state(before.new_anchors_per_hour);
let domains = $state(before.domains.join("\n"));
let days = $state(before.verification_days[0]);

const removedDomains = $derived(
  listText(before.domains.filter((domain) => !toWords(domains.toLowerCase()).includes(domain))),
);

function change(): Partial<SettingsChange> {
  if (which === "mailer") return { mailer: [{ Set: { id: toPrincipal("Mailer ID", id), url: url.trim() } }] };
  if (which === "verification") return { verification_days: opt(days) };
  return which === "rate" ? { new_anchors_per_hour: [rate] } : { domains: [toWords(domains)] };
}
</script>

<FormDialog title={TITLES[which]} action="Save" run={() => currentLogin.change((hub) => changeSettings(hub, change()))} done="Saved." {onclose}>
  {#if which === "mailer"}
    <label class="field">Address at which browsers reach it <input type="url" required bind:value={url} /></label>
    <label class="field">
      <span>Mailer ID <span class="hint">(it prints this when it starts)</span></span>
      <input required autocapitalize="none" spellcheck="false" bind:value={id} />
    </label>
    <p class="hint">The hub takes this service's word that an address is verified. If you change the ID, what the old one verified stops counting, unless you trust it as an issuer for email.</p>
  {:else if which === "rate"}
    <label class="field">
      <span>At most this many an hour <span class="hint">(0 closes sign-up)</span></span>
      <input type="number" required min="0" max="4294967295" bind:value={rate} />
    </label>
  {:else if which === "verification"}
    <label class="field">Days, 1 to 36,500 <input type="number" required min="1" max="36500" bind:value={days} /></label>
    <p class="hint">This also applies to what is verified already. Apps that need a verified value stop getting a lapsed one until the person verifies it again.</p>
  {:else}
    <label class="field">
      Domains, one on each line
      <textarea rows="4" autocapitalize="none" spellcheck="false" placeholder="id.example.org" bind:value={domains}></textarea>
    </label>
    <p class="hint">A passkey works only on the domain where it was made, so settle on one before people sign up.</p>
    {#if removedDomains}
      {#key removedDomains}
        <LockOutWarning
          text="Passkeys that were made at {removedDomains} stop working. Anyone who has no other way to sign in is locked out of their account, admins too."
          confirmation="Remove it, even if people are locked out"
        />
      {/key}
    {/if}
  {/if}
</FormDialog>
