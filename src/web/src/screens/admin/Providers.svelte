<script lang="ts">
import type { Provider } from "../../hub/types.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Loader } from "../../state/frame/loader.svelte.ts";
import Confirm from "../frame/Confirm.svelte";
import { openDialog } from "../frame/dialogs.ts";
import Heading from "../frame/Heading.svelte";
import Loaded from "../frame/Loaded.svelte";
import { countText, timeText } from "../frame/words.ts";
import EditProvider from "./EditProvider.svelte";

const loader = new Loader((hub) => hub.list_providers());

function askToRemove({ issuer, name }: Provider): void {
  openDialog(Confirm, {
    title: `Remove ${name}?`,
    effects: [
      "Nobody can sign in with it any more, and its details are no longer shared. Anyone who has no other way to sign in is locked out, admins too.",
      "Its accounts work again if you add it again.",
    ],
    action: "Remove",
    run: () => currentLogin.change((hub) => hub.remove_provider({ issuer })),
    done: "Removed.",
  });
}

function askToDropSigningKey({ issuer, name, key_ids }: Provider, key_id: string): void {
  openDialog(Confirm, {
    title: "Drop this key?",
    effects: [
      `Tokens signed with ${key_id} are refused at once, even while ${name} still publishes it. Do this if the key has leaked.`,
      key_ids.length === 1 && `It is the only key: nobody can sign in with ${name} until it publishes another.`,
    ],
    action: "Drop key",
    run: () => currentLogin.change((hub) => hub.drop_provider_key({ issuer, key_id })),
    done: "The key is dropped.",
  });
}
</script>

<Heading title="Providers" intro="The OpenID providers that people can sign in with.">
  <button type="button" class="primary" onclick={() => openDialog(EditProvider, { taken: loader.value ?? [] })}>Add a provider</button>
</Heading>

<Loaded {loader}>
  {#snippet children(providers)}
    {#if providers.length === 0}
      <p class="empty">No providers yet. People can sign in with passkeys only.</p>
    {:else}
      <ul class="items">
        {#each providers as provider (provider.issuer)}
          {@const { name, key_ids, keys_fetched_at: [fetchedAt], fetch_failure: [failure] } = provider}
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
                <dt>1-click</dt>
                <dd>{provider.implicit_consent ? "Shares email and name without asking" : "Asks before sharing"}</dd>
                <dt>Weight</dt>
                <dd>{provider.weight}</dd>
                <dt>Keys read</dt>
                <dd>{fetchedAt ? timeText(fetchedAt) : "Never"}</dd>
              </dl>
              {#if failure}<p class="notice warning">The last try to read its keys failed: {failure}. The hub tries again by itself.</p>{/if}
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
              <button type="button" class="small" aria-label="Edit {name}" onclick={() => openDialog(EditProvider, { provider, taken: [] })}>Edit</button>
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
