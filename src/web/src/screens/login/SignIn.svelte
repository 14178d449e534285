<!-- @component Every way to sign in. The page around it gives the heading. -->
<script lang="ts">
import { onMount } from "svelte";
import { usableProviders } from "../../hub/actor.ts";
import { PlainError } from "../../hub/errors.ts";
import type { Provider } from "../../hub/types.ts";
import { keepLogin } from "../../protocol/login/login.ts";
import {
  type LatestAppRequest,
  type NewLogin,
  signInWithAccount,
  signInWithPasskey,
  signInWithPhrase,
  signUpWithPasskey,
} from "../../protocol/login/sign-in.ts";
import { Task } from "../../state/task.svelte.ts";
import ClickGuard from "../common/ClickGuard.svelte";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";
import { throughWindowOf } from "./provider-window.ts";

interface Props {
  onsignedin: (newLogin: NewLogin) => void;
  app?: LatestAppRequest;
  /** Accept this anchor alone. */
  anchor?: bigint;
  /** Why the person has to sign in. It goes when they try. */
  notice?: string;
  /** Hears of each failure, which is shown here as well. */
  onerror?: (error: unknown) => void;
}

let { onsignedin, app = () => undefined, anchor, notice, onerror }: Props = $props();

const loading = new Task();
const task = new Task();
let providers: Provider[] | undefined = $state.raw();
let recovering = $state(false);
let phrase = $state("");
let tried = $state(false);

function load(): void {
  loading.run(async () => {
    providers = await usableProviders();
  });
}

function signIn(method: () => Promise<NewLogin>): void {
  task.run(async () => {
    tried = true;
    const newLogin = await method().catch((error) => {
      onerror?.(error);
      throw error;
    });
    const isSomeoneElse = anchor !== undefined && newLogin.login.anchor !== anchor;
    if (isSomeoneElse) {
      throw new PlainError("That belongs to another account. Use one of this account's ways to sign in.");
    }
    phrase = "";
    await keepLogin(newLogin.login);
    onsignedin(newLogin);
  });
}

function recover(event: SubmitEvent): void {
  event.preventDefault();
  signIn(() => signInWithPhrase(phrase, app));
}

function showRecovery(show: boolean): void {
  recovering = show;
  phrase = "";
  task.problem = undefined;
}

onMount(load);
</script>

<div class="stack">
  <Problem text={task.problem ?? loading.problem ?? (tried ? undefined : notice)} />
  {#if recovering}
    <form class="stack" onsubmit={recover}>
      <label class="field">
        Your 12-word recovery phrase
        <textarea rows="3" autocomplete="off" autocapitalize="none" spellcheck="false" bind:value={phrase} {@attach takeFocus}></textarea>
      </label>
      <p class="hint">Type it only here, at <strong>{location.host}</strong>. It never leaves this device.</p>
      <button type="submit" class="primary" aria-disabled={task.busy || undefined}>Sign in</button>
      <button type="button" class="link" onclick={() => showRecovery(false)}>Sign in another way</button>
    </form>
  {:else if loading.problem}
    <button type="button" class="primary" onclick={load}>Try again</button>
  {:else if providers}
    <ClickGuard>
      <div class="stack tight">
        {#each providers as provider (provider.issuer)}
          <button type="button" aria-disabled={task.busy || undefined} onclick={() => signIn(() => signInWithAccount(throughWindowOf(provider), app))}>
            Continue with {provider.name}
          </button>
        {/each}
        <button type="button" class="primary" aria-disabled={task.busy || undefined} onclick={() => signIn(() => signInWithPasskey(app))}>
          Sign in with a passkey
        </button>
      </div>
      <div class="others">
        {#if anchor === undefined}
          <button type="button" class="link" aria-disabled={task.busy || undefined} onclick={() => signIn(() => signUpWithPasskey(app))}>
            Create an account with a passkey
          </button>
        {/if}
        <button type="button" class="link" onclick={() => showRecovery(true)}>Use a recovery phrase</button>
      </div>
    </ClickGuard>
  {/if}
  {#if task.busy || loading.busy}
    <p class="row hint progress" role="status"><span class="spinner"></span> {task.busy ? "Signing you in…" : "Loading…"}</p>
  {/if}
</div>

<style>
.others {
  display: grid;
  justify-items: center;
  gap: 0.125rem;
}

.progress {
  justify-content: center;
}
</style>
