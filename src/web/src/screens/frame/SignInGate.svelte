<!-- @component Shows its content to a person who is signed in, and the ways to sign in to anyone else. -->
<script lang="ts">
import { onMount, type Snippet } from "svelte";
import type { Login } from "../../protocol/login/login.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";
import Window from "../common/Window.svelte";
import SignIn from "../login/SignIn.svelte";
import { askToSignInAgain } from "../login/sign-in-again.ts";

const CHECK_MS = 30_000;

interface Props {
  heading: string;
  intro: string;
  children: Snippet;
  /** Shown below the ways to sign in. */
  footer?: Snippet;
  /** Shown in place of the ways to sign in, for a view that needs no login. */
  publicView?: Snippet;
}

let { heading, intro, children, footer, publicView }: Props = $props();

const task = new Task();
let newLogin: Login | undefined;

function resume(login?: Login): void {
  newLogin = login;
  task.run(() => currentLogin.resume(askToSignInAgain, login));
}

resume();

// Personal details must not stay on a screen after the login has ended.
onMount(() => {
  const timer = setInterval(() => {
    if (currentLogin.signedIn && !document.hidden) currentLogin.check();
  }, CHECK_MS);
  return () => clearInterval(timer);
});
</script>

<svelte:document onvisibilitychange={() => document.hidden || currentLogin.refresh()} />

{#if currentLogin.signedIn}
  {@render children()}
{:else if publicView}
  {@render publicView()}
{:else}
  <Window>
    <div class="stack">
      <div class="stack tight">
        <h1 tabindex="-1" {@attach takeFocus}>{heading}</h1>
        <p class="muted">{intro}</p>
      </div>
      {#if task.busy}
        <p class="row hint" role="status"><span class="spinner"></span> Loading…</p>
      {:else if task.problem}
        <Problem text={task.problem} />
        <button type="button" class="primary" onclick={() => resume(newLogin)}>Try again</button>
      {:else}
        {#if currentLogin.farewell}<p class="notice" role="status">{currentLogin.farewell}</p>{/if}
        <SignIn onsignedin={({ login }) => resume(login)} />
        <p class="hint">Apps get only what you share. Whoever controls this hub, and the node providers who run it, can read what it stores.</p>
        {@render footer?.()}
      {/if}
    </div>
  </Window>
{/if}
