<!-- @component Shows its content to a person who is signed in, and the ways to sign in to anyone else. -->
<script lang="ts">
import { onMount, type Snippet } from "svelte";
import type { Login } from "../../protocol/login/login.ts";
import { session } from "../../state/frame/current-login.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";
import Window from "../common/Window.svelte";
import SignIn from "../login/SignIn.svelte";

const CHECK_MS = 30_000;

let { heading, intro, children }: { heading: string; intro: string; children: Snippet } = $props();

const task = new Task();
let arrived: Login | undefined;

function resume(login?: Login): void {
  arrived = login;
  task.run(() => session.resume(login));
}

resume();

// Personal details must not stay on a screen after the login has ended.
onMount(() => {
  const timer = setInterval(() => session.signedIn && !document.hidden && session.check(), CHECK_MS);
  return () => clearInterval(timer);
});
</script>

<svelte:document onvisibilitychange={() => document.hidden || session.refresh()} />

{#if session.signedIn}
  {@render children()}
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
        <button type="button" class="primary" onclick={() => resume(arrived)}>Try again</button>
      {:else}
        {#if session.farewell}<p class="notice" role="status">{session.farewell}</p>{/if}
        <SignIn onsignedin={({ login }) => resume(login)} />
        <p class="hint">Apps get only what you share. Whoever controls this hub, and the node providers who run it, can read what it stores.</p>
      {/if}
    </div>
  </Window>
{/if}
