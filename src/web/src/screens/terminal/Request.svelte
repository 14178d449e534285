<!-- @component Says what a terminal would get and for how long, and hands it over on a click. -->
<script lang="ts">
import { delegateTo, handOver, mayAsk, TERMINAL_ORIGIN } from "../../protocol/terminal/hand-over.ts";
import type { TerminalRequest } from "../../protocol/terminal/request.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import AppHeading from "../authorize/AppHeading.svelte";
import SignedInAs from "../authorize/SignedInAs.svelte";
import ClickGuard from "../common/ClickGuard.svelte";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";
import { appName, countText, listText } from "../frame/words.ts";

let { request, isMismatch, oncancel }: { request: TerminalRequest; isMismatch: boolean; oncancel: () => void } =
  $props();

const task = new Task();
const isAllowedNow = (): boolean => mayAsk(request, currentLogin.anchor);
let isAllowed = $state(isAllowedNow());
let isLeaving = $state(false);

const isBusy = $derived(task.busy || isLeaving);
const app = $derived(request.appOrigin && appName(request.appOrigin));

/** Exact, where `spanText` would round down. */
function lengthText(minutes: number): string {
  const parts: [number, string][] = [
    [Math.floor(minutes / (24 * 60)), "day"],
    [Math.floor(minutes / 60) % 24, "hour"],
    [minutes % 60, "minute"],
  ];
  return listText(parts.filter(([count]) => count > 0).map(([count, unit]) => countText(count, unit)));
}

function link(): void {
  task.run(async () => {
    handOver(request, await currentLogin.perform(() => delegateTo(request, currentLogin)));
    isLeaving = true;
  });
}
</script>

<!-- The switch is in the control panel, in another tab. -->
<svelte:window onstorage={() => (isAllowed = isAllowedNow())} />

<div class="stack">
  {#if isAllowed}
    <div class="stack tight">
      {#if request.appOrigin}
        <AppHeading lead="Let a terminal act as you at" origin={request.appOrigin} end="?" />
      {:else}
        <h1 tabindex="-1" {@attach takeFocus}>Link a terminal to your account?</h1>
      {/if}
    </div>
    {#if isMismatch}
      <p class="notice error" role="alert">The terminal's identity belongs to another account. Choose “Use another account”.</p>
    {/if}
    <dl class="stack tight">
      <div>
        <dt>It gets</dt>
        {#if app}
          <dd>Your ID at {app}. It can do all that you can there: read and change your data, and spend what you hold.</dd>
        {:else}
          <dd>Your ID for terminals, with all the canisters and tokens that this ID controls. It gets no ID that you have at an app, and none of your details.</dd>
        {/if}
      </div>
      <div>
        <dt>For how long</dt>
        <dd><strong>{lengthText(request.minutes)}.</strong> Nothing ends it early, not even signing out.</dd>
      </div>
      <div>
        <dt>It goes to</dt>
        <dd>The program on this computer that listens at {new URL(request.callback).host}.</dd>
      </div>
    </dl>
    <p class="notice warning">
      Go on only if you have just run <code>icp identity</code> on this computer yourself. If a web page or a message
      brought you here, cancel.
    </p>
  {:else}
    <h1 tabindex="-1" {@attach takeFocus}>CLI access is switched off</h1>
    <p>This link asks to let a terminal act as you at <strong>{app}</strong>. It has been given nothing.</p>
    <p class="muted">
      If you ran <code>icp identity</code> yourself, open <a href="/" target="_blank" rel="noopener">your account</a>,
      go to “Sign-in” and switch on “CLI access”. Then come back. If a web page or a message brought you here, leave it off.
    </p>
  {/if}
  <ClickGuard content={isAllowed} locked={isBusy}>
    <Problem text={task.problem} />
    <div class="stack tight">
      {#if isAllowed}
        <button type="button" class="primary" aria-disabled={isBusy || undefined} onclick={link}>
          {isBusy ? "One moment…" : `Allow for ${lengthText(request.minutes)}`}
        </button>
      {/if}
      <button type="button" onclick={oncancel}>Cancel</button>
    </div>
    {#if isAllowed && !app}<p class="hint">Your list of apps will show it as {appName(TERMINAL_ORIGIN)}.</p>{/if}
    <SignedInAs login={currentLogin} onswitch={() => currentLogin.signOut()} />
  </ClickGuard>
</div>

<style>
dt {
  color: var(--muted);
  font-size: 0.875rem;
}
</style>
