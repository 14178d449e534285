<script lang="ts">
import type { Provider } from "../../hub/types.ts";
import { dropSigningKey, removeProvider, switchOff } from "../../state/admin/switches.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import { countText, timeText } from "../frame/words.ts";
import EditProvider from "./EditProvider.svelte";

const loader = new Loader((hub) => hub.list_providers());
const isAdmin = $derived(currentLogin.me.is_admin);

function askToRemove({ issuer, name }: Provider): void {
  openDialog(Confirm, {
    title: `Remove ${name}?`,
    effects: [
      "Nobody can sign in with it any more, and its details are no longer shared. Anyone who has no other way to sign in is locked out, admins too.",
      `Its accounts work again if ${isAdmin ? "you add" : "an admin adds"} it again.`,
    ],
    action: "Remove",
    run: () => removeProvider(issuer),
    done: "Removed.",
  });
}

function askToDropSigningKey({ issuer, name, key_ids }: Provider, key_id: string): void {
  const isLast = key_ids.length === 1;
  openDialog(Confirm, {
    title: "Drop this key?",
    effects: [
      `Tokens signed with ${key_id} are refused at once, even while ${name} still publishes it. Do this if the key has leaked.`,
      `${isLast ? "It is the only key:" : "If it is the key in use,"} nobody can sign in with ${name} until it signs with another. Anyone who has no other way to sign in is locked out until then, admins too.`,
    ],
    action: "Drop key",
    run: () => dropSigningKey(issuer, key_id),
    done: "The key is dropped.",
  });
}

function askToEndImplicitConsent({ issuer, name }: Provider): void {
  openDialog(Confirm, {
    title: "Ask before sharing?",
    effects: [
      `A 1-click sign-in with ${name} no longer shares email and name without asking.`,
      "Only an admin can switch that on again.",
    ],
    action: "Ask before sharing",
    run: () => switchOff({ ImplicitConsent: { issuer } }),
    done: "Saved.",
  });
}
</script>

<Heading title="Providers" intro="The OpenID providers that people can sign in with.">
  {#if isAdmin}
    <button type="button" class="primary" onclick={() => openDialog(EditProvider, { taken: loader.value ?? [] })}>Add a provider</button>
  {/if}
</Heading>

<Loaded {loader}>
  {#snippet children(providers)}
    {#if providers.length === 0}
      <p class="empty">No providers yet. People can sign in with passkeys only.</p>
    {:else}
      <ul class="items">
        {#each providers as provider (provider.issuer)}
          {@const { name, key_ids, keys_fetched_at: [fetchedAt], fetch_failure: [failure], code_flow: [codeFlow], warning: [warning] } = provider}
          <li>
            <div class="about">
              <div class="row">
                <h2><bdi>{name}</bdi></h2>
                {#if key_ids.length === 0}
                  <span class="badge error">No keys: sign-in fails</span>
                {:else if failure}
                  <span class="badge warning">Keys may be out of date</span>
                {:else}
                  <span class="badge good">Ready</span>
                {/if}
              </div>
              <dl class="facts">
                <dt>Issuer</dt>
                <dd>{provider.issuer}</dd>
                <dt>Client ID</dt>
                <dd>{provider.client_id}</dd>
                <dt>Flow</dt>
                <dd>{codeFlow ? `Code, ${codeFlow.has_secret ? "with a secret" : "as a public client"}` : "Hybrid"}</dd>
                <dt>Redirect address</dt>
                <dd>{location.origin}{codeFlow?.redirect_path ?? "/callback"}</dd>
                <dt>Scopes</dt>
                <dd>{provider.scope}</dd>
                <dt>1-click</dt>
                <dd>{provider.implicit_consent ? "Shares email and name without asking" : "Asks before sharing"}</dd>
                <dt>Weight</dt>
                <dd>{provider.weight === 0 ? "0: it only reports, and verifies nothing" : provider.weight}</dd>
                {#if provider.weight > 0}
                  <dt>Verifies email at</dt>
                  <dd>{provider.email_domains[0]?.join(", ") || "Any domain"}</dd>
                {/if}
                <dt>Keys read</dt>
                <dd>{fetchedAt ? timeText(fetchedAt) : "Never"}</dd>
              </dl>
              {#if failure}<p class="notice warning">The last try to read its keys failed: {failure}. The hub tries again by itself.</p>{/if}
              {#if warning}<p class="notice warning">Sign-ins may fail or lack details: {warning}.</p>{/if}
              {#if key_ids.length > 0}
                <details>
                  <summary>{countText(key_ids.length, "key")}</summary>
                  {#each key_ids as id}
                    <p class="key">
                      <code>{id}</code>
                      <button type="button" class="link" aria-label="Drop key {id}" onclick={() => askToDropSigningKey(provider, id)}>Drop</button>
                    </p>
                  {/each}
                </details>
              {/if}
            </div>
            <div class="row">
              {#if isAdmin}
                <button type="button" class="small" aria-label="Edit {name}" onclick={() => openDialog(EditProvider, { provider, taken: [] })}>Edit</button>
              {:else if provider.implicit_consent}
                <button type="button" class="small" aria-label="Ask before sharing with {name}" onclick={() => askToEndImplicitConsent(provider)}>Ask before sharing</button>
              {/if}
              <button type="button" class="small" aria-label="Remove {name}" onclick={() => askToRemove(provider)}>Remove</button>
            </div>
          </li>
        {/each}
      </ul>
    {/if}
  {/snippet}
</Loaded>

<style>
summary {
  font-size: 0.875rem;
}

.key {
  display: flex;
  align-items: center;
  gap: 1rem;
}

.key button {
  flex: none;
}
</style>
