<script lang="ts">
import { untrack } from "svelte";
import { Cancelled, causedBy, PlainError } from "../../hub/errors.ts";
import type { Provider } from "../../hub/types.ts";
import { redirectPath, storedIssuer, toConfig, toForm } from "../../state/admin/provider-form.ts";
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
let form = $state(toForm(before));
const hasSecret = before?.code_flow[0]?.has_secret ?? false;
/** The client ID of which the hub has said that it may lock people out. */
let warnedOf: string | undefined = $state();
const showsWarning = $derived(warnedOf === form.clientId);

if (!before) applyPreset();

function applyPreset(): void {
  const picked = presets.find(({ issuer }) => issuer === preset);
  // A preset hands the page its token, which takes no secret and no outcall.
  Object.assign(form, picked ?? { name: "", issuer: "", implicit: false }, { flow: picked ? "Hybrid" : "Code" });
}

async function save(): Promise<void> {
  // While the warning shows, the form cannot be sent without its box ticked.
  const config = toConfig(form, before, showsWarning);
  if (taken.some(({ issuer }) => issuer === storedIssuer(config.issuer)))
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
  {#if form.issuer.trim()}<Copyable label="Redirect address to register" text={location.origin + redirectPath(form)} />{/if}
  <label class="field">Client ID <input required autocomplete="off" spellcheck="false" bind:value={form.clientId} /></label>
  {#if form.flow === "Code"}
    <label class="field">
      <span>Client secret <span class="hint">({hasSecret ? "empty keeps the one that is set" : "empty for a public client"})</span></span>
      <input type="password" autocomplete="new-password" disabled={form.dropsSecret} bind:value={form.secret} />
      <span class="hint">It is never shown again. Those who run the network's nodes can read it.</span>
    </label>
    {#if hasSecret}<label class="choice"><input type="checkbox" bind:checked={form.dropsSecret} /> Remove the secret</label>{/if}
  {/if}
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
        <span>Flow <span class="hint">(each has its own redirect address)</span></span>
        <select bind:value={form.flow}>
          <option value="Code">Code with PKCE</option>
          <option value="Hybrid">Hybrid: an ID token in the browser</option>
        </select>
      </label>
      <label class="field">Scopes <input autocapitalize="none" spellcheck="false" placeholder="openid email profile" bind:value={form.scopes} /></label>
      <label class="field">
        <span>Weight in a value's quality, 0 to 100 <span class="hint">(at 0 it only reports, and verifies nothing)</span></span>
        <input type="number" required min="0" max="100" bind:value={form.weight} />
      </label>
      <label class="field">Short name in keys <input spellcheck="false" bind:value={form.shortName} /></label>
      <label class="field">Key set address (jwks_uri) <input inputmode="url" spellcheck="false" bind:value={form.signingKeysUrl} /></label>
      <label class="field">Authorization endpoint <input inputmode="url" spellcheck="false" bind:value={form.signInUrl} /></label>
      {#if form.flow === "Code"}
        <label class="field">Token endpoint <input inputmode="url" spellcheck="false" bind:value={form.tokenUrl} /></label>
        <label class="field">Userinfo endpoint <input inputmode="url" spellcheck="false" bind:value={form.userinfoUrl} /></label>
        <label class="field">
          How the secret is sent
          <select bind:value={form.clientAuth}>
            <option value="">Automatic</option>
            <option value="Basic">In a header (client_secret_basic)</option>
            <option value="Post">In the form (client_secret_post)</option>
          </select>
        </label>
      {/if}
      <label class="field">
        Response mode
        <select bind:value={form.mode}>
          <option value="">Automatic</option>
          <option value="Fragment">{form.flow === "Code" ? "Query" : "Fragment"}</option>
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
