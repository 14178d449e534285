<script lang="ts">
import { untrack } from "svelte";
import { Cancelled, causedBy, PlainError } from "../../hub/errors.ts";
import { caseOf, opt, type Provider, type ProviderConfig } from "../../hub/types.ts";
import { toWords } from "../../state/admin/input.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import Copyable from "../frame/Copyable.svelte";
import FormDialog from "../frame/FormDialog.svelte";
import LockOutWarning from "./LockOutWarning.svelte";

/** `taken` are the providers that adding one must not replace. */
let { provider, taken, onclose }: { provider?: Provider; taken: Provider[]; onclose: () => void } = $props();

// The hub fills in the rest for these issuers.
const PRESETS = [
  { name: "Google", issuer: "https://accounts.google.com", implicit: true },
  { name: "Apple", issuer: "https://appleid.apple.com", implicit: false },
  { name: "Microsoft", issuer: "https://login.microsoftonline.com/{tid}/v2.0", implicit: false },
];

const before = untrack(() => provider);
const presets = PRESETS.filter((preset) => !taken.some(({ issuer }) => issuer === preset.issuer));
let preset = $state(before ? "" : (presets[0]?.issuer ?? ""));
let form = $state({
  issuer: before?.issuer ?? "",
  name: before?.name ?? "",
  clientId: before?.client_id ?? "",
  implicit: before?.implicit_consent ?? false,
  weight: before?.weight ?? 50,
  shortName: before?.short_name[0] ?? "",
  signingKeysUrl: before?.jwks_uri[0] ?? "",
  signInUrl: before?.authorization_endpoint[0] ?? "",
  mode: before ? caseOf(before.response_mode) : "",
  seedSigningKeys: "",
  emailDomains: before?.email_domains[0]?.join(", ") ?? "",
});
/** The client ID of which the hub has said that it may lock people out. */
let warnedOf: string | undefined = $state();
const showsWarning = $derived(warnedOf === form.clientId);

if (!before) applyPreset();

function applyPreset(): void {
  Object.assign(form, presets.find(({ issuer }) => issuer === preset) ?? { name: "", issuer: "", implicit: false });
}

async function save(): Promise<void> {
  const given = (text: string): [] | [string] => opt(text.trim() || undefined);
  const config: ProviderConfig = {
    issuer: form.issuer.trim(),
    name: form.name,
    client_id: form.clientId,
    implicit_consent: [form.implicit],
    weight: [form.weight],
    short_name: given(form.shortName),
    jwks_uri: given(form.signingKeysUrl),
    authorization_endpoint: given(form.signInUrl),
    response_mode: form.mode === "" ? [] : [form.mode === "FormPost" ? { FormPost: null } : { Fragment: null }],
    seed_keys: given(form.seedSigningKeys),
    email_domains: [toWords(form.emailDomains)],
    // While the warning shows, the form cannot be sent without its box ticked.
    confirm_lock_out: [showsWarning],
  };
  if (taken.some(({ issuer }) => issuer === config.issuer))
    throw new PlainError("That issuer is set up already. Edit it instead.");
  try {
    await currentLogin.change((hub) => hub.set_provider(config));
  } catch (error) {
    if (causedBy(error, "ConfirmationNeeded")) {
      warnedOf = config.client_id;
      throw new Cancelled();
    }
    // People who sign in are spared the reason, and an admin needs it.
    throw causedBy(error, "ProviderUnavailable") ? new PlainError(error.refusal.message) : error;
  }
}
</script>

<FormDialog title={before ? `Edit ${before.name}` : "Add a provider"} action="Save" run={save} done="Saved." {onclose}>
  {#if !before}
    <label class="field">
      Provider
      <select bind:value={() => preset, (picked) => { preset = picked; applyPreset(); }}>
        {#each presets as { name, issuer } (issuer)}<option value={issuer}>{name}</option>{/each}
        <option value="">Another OpenID provider</option>
      </select>
    </label>
  {/if}
  <label class="field">Issuer <input required inputmode="url" spellcheck="false" readonly={before !== undefined || preset !== ""} bind:value={form.issuer} /></label>
  <label class="field">Name on the button <input required bind:value={form.name} /></label>
  <Copyable label="Redirect address to register" text="{location.origin}/callback" />
  <label class="field">Client ID <input required autocomplete="off" spellcheck="false" bind:value={form.clientId} /></label>
  <label class="choice">
    <input type="checkbox" bind:checked={form.implicit} />
    <span>Share email and name without asking <span class="hint">In a 1-click sign-in only. An earlier refusal always wins.</span></span>
  </label>
  <label class="field">
    <span>Email domains that it may verify <span class="hint">(with their subdomains; empty for any)</span></span>
    <input autocapitalize="none" spellcheck="false" placeholder="example.org, example.com" bind:value={form.emailDomains} />
  </label>
  <details>
    <summary>More settings</summary>
    <div class="stack">
      <p class="hint">What you leave empty comes from the preset or the provider's discovery document.</p>
      <label class="field">
        <span>Weight in a value's quality, 0 to 100 <span class="hint">(at 0 it only reports, and verifies nothing)</span></span>
        <input type="number" required min="0" max="100" bind:value={form.weight} />
      </label>
      <label class="field">Short name in keys <input spellcheck="false" bind:value={form.shortName} /></label>
      <label class="field">Key set address (jwks_uri) <input inputmode="url" spellcheck="false" bind:value={form.signingKeysUrl} /></label>
      <label class="field">Authorization endpoint <input inputmode="url" spellcheck="false" bind:value={form.signInUrl} /></label>
      <label class="field">
        Response mode
        <select bind:value={form.mode}>
          <option value="">Automatic</option>
          <option value="Fragment">Fragment</option>
          <option value="FormPost">Form post</option>
        </select>
      </label>
      <label class="field">
        Key set as JSON, if the hub cannot reach the provider
        <textarea rows="3" spellcheck="false" bind:value={form.seedSigningKeys}></textarea>
      </label>
    </div>
  </details>
  {#if showsWarning}
    <LockOutWarning
      text="Under another client ID, a provider may give people other identifiers, as Microsoft does. Anyone who has no other way to sign in is then locked out of their account, and of every app, until you change it back."
      confirmation="Change it, even if people are locked out"
    />
  {/if}
</FormDialog>
