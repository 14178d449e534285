<script lang="ts">
import { knownCase, type Method } from "../../../hub/types.ts";
import { currentLogin } from "../../../state/frame/current-login.svelte.ts";
import { removeMethod } from "../../../state/panel/method-changes.ts";
import Confirm from "../../frame/Confirm.svelte";
import { openDialog } from "../../frame/dialogs.ts";
import Heading from "../../frame/Heading.svelte";
import Section from "../../frame/Section.svelte";
import { dayText } from "../../frame/words.ts";
import AddPasskey from "./AddPasskey.svelte";
import CliAccess from "./CliAccess.svelte";
import LinkAccounts from "./LinkAccounts.svelte";
import NewPhrase from "./NewPhrase.svelte";

const KINDS: Record<string, string> = { OpenId: "Linked account", Passkey: "Passkey", RecoveryPhrase: "12 words" };

const methods = $derived(currentLogin.me.methods);
const hasPhrase = $derived(methods.some(({ kind }) => knownCase(kind) === "RecoveryPhrase"));

function nameOf({ label, kind: [kind] }: Method): string {
  return kind && "OpenId" in kind && kind.OpenId.email[0] ? `${label} (${kind.OpenId.email[0]})` : label;
}

function askToRemove(method: Method): void {
  openDialog(Confirm, {
    title: `Remove ${nameOf(method)}?`,
    effects: [
      "You will no longer be able to sign in to this account with it. Other devices that used it are signed out.",
      "The app sessions that it started end.",
      knownCase(method.kind) === "OpenId" && "The details that came with it are deleted, and apps stop getting them.",
    ],
    action: "Remove",
    run: () => removeMethod(method),
    done: "Removed.",
  });
}

function askToSignOut(): void {
  openDialog(Confirm, {
    title: "Sign out everywhere?",
    effects: [
      "You are signed out of the hub on every device, this one too, and every app session ends. What you agreed to share stays as it is.",
      "An app that signed you in without a session keeps you signed in until that sign-in expires.",
    ],
    action: "Sign out everywhere",
    run: () => currentLogin.leave((hub) => hub.sign_out({ everywhere: true }), "You are signed out everywhere."),
  });
}
</script>

<Heading title="Ways to sign in" intro="Each of these opens your whole account. Keep at least two, so that losing one does not lock you out." />

<ul class="items" aria-label="Your ways to sign in">
  {#each methods as method (method.id)}
    <li>
      <div class="about">
        <p class="value"><bdi>{nameOf(method)}</bdi></p>
        <p class="hint">{KINDS[knownCase(method.kind) ?? ""] ?? "Other"} · Added {dayText(method.added_at)}</p>
      </div>
      {#if methods.length > 1}
        <button type="button" class="small" aria-label="Remove {nameOf(method)}" onclick={() => askToRemove(method)}>Remove</button>
      {:else}
        <p class="hint">Your only one, so it cannot be removed.</p>
      {/if}
    </li>
  {/each}
</ul>

<Section title="Add another">
  <ul class="items">
    <li>
      <div class="about">
        <h3>Passkey</h3>
        <p class="hint">Your fingerprint, face or screen lock, or a security key.</p>
      </div>
      <button type="button" class="small" onclick={() => openDialog(AddPasskey, {})}>Add a passkey</button>
    </li>
    <li>
      <div class="about">
        <h3>Recovery phrase</h3>
        <p class="hint">12 words on paper, for when all else is lost.</p>
      </div>
      <button type="button" class="small" onclick={() => openDialog(NewPhrase, { replaces: hasPhrase })}>
        {hasPhrase ? "Replace the recovery phrase" : "Make a recovery phrase"}
      </button>
    </li>
    <li>
      <div class="about">
        <h3>An account that you have elsewhere</h3>
        <LinkAccounts />
      </div>
    </li>
  </ul>
</Section>

<Section title="Lost a device?">
  <div class="box stack">
    <p>Remove its passkey above, then sign out everywhere.</p>
    <div class="row"><button type="button" class="small" onclick={askToSignOut}>Sign out everywhere</button></div>
  </div>
</Section>

<Section title="Terminals"><CliAccess /></Section>
