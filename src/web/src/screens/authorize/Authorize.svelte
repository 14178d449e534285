<script lang="ts">
import { newBoundToken } from "../../protocol/login/sign-in.ts";
import { type Flow, isAppsFault } from "../../state/authorize/flow.ts";
import { SwitchAnchor } from "../../state/authorize/screen.ts";
import { standingCandidate } from "../../state/consent/answer.ts";
import { Task } from "../../state/task.svelte.ts";
import ClickGuard from "../common/ClickGuard.svelte";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";
import Window from "../common/Window.svelte";
import { throughWindowOf } from "../login/provider-window.ts";
import SignIn from "../login/SignIn.svelte";
import AppAbout from "./AppAbout.svelte";
import AppBadge from "./AppBadge.svelte";
import AppHeading from "./AppHeading.svelte";
import Consent from "./Consent.svelte";
import MonthNotice from "./MonthNotice.svelte";
import SignedInAs from "./SignedInAs.svelte";

let { flow }: { flow: Flow } = $props();

const task = new Task();
const origin = $derived(flow.display.appOrigin ?? "");
const current = $derived(flow.display.screen);
// An app's own name appears only on the screens whose heading gives its address.
const namesApp = $derived(["signIn", "provider", "continue", "consent"].includes(current.kind));
const profile = $derived(flow.display.profiles.at("prompt" in current ? current.app.origin : undefined));
const cancel = (): void => flow.cancel();
</script>

<Window>
  <div class="stack">
    <Problem text={flow.display.refusal} />
    {#if namesApp}<AppBadge {profile} />{/if}
    <!-- Each screen is built anew, and keeps its own request even when a late reply outlives it. -->
    {#each [flow.display.screen] as screen (screen.kind === "waiting" ? screen.kind : screen)}
      {#if screen.kind === "waiting"}
        <div class="waiting">
          <span class="spinner"></span>
          <div role="status"><h1>{screen.text}</h1></div>
        </div>
        {#if screen.cancellable}<button type="button" class="link" onclick={cancel}>Cancel</button>{/if}
      {:else if screen.kind === "signIn"}
        <div class="stack tight">
          <AppHeading lead="Sign in to" {origin} />
          <p class="muted">The app learns only what you agree to share.</p>
        </div>
        <SignIn app={screen.app} notice={screen.notice} onsignedin={screen.resolve} onerror={(error) => isAppsFault(error) && screen.reject(error)} />
        <div class="foot"><button type="button" class="link" onclick={cancel}>Cancel and go back to the app</button></div>
      {:else if screen.kind === "provider"}
        {@const { provider } = screen}
        <div class="stack tight">
          <AppHeading lead="Sign in to" {origin} />
          <p class="muted">
            {provider.implicit_consent
              ? `If it asks, the app gets the name and email address of your ${provider.name} account.`
              : "The app learns only what you agree to share."}
          </p>
        </div>
        <Problem text={task.problem} />
        <ClickGuard>
          <button type="button" class="primary" onclick={() => task.run(async () => screen.resolve(await newBoundToken(throughWindowOf(provider))))}>
            Continue with {provider.name}
          </button>
          <button type="button" class="link" onclick={() => screen.resolve(undefined)}>Sign in another way</button>
        </ClickGuard>
        <div class="foot"><button type="button" class="link" onclick={cancel}>Cancel and go back to the app</button></div>
      {:else if screen.kind === "continue"}
        {@const shared = screen.prompt.questions.filter(standingCandidate).map(({ label }) => label)}
        <div class="stack tight">
          <AppHeading lead="Continue to" {origin} knownAt={screen.prompt.origin} />
          <p class="muted">
            {#if shared.length > 0}
              It gets what you agreed to before: <bdi>{shared.join(", ")}</bdi>.
            {:else}
              It will recognise you when you return, and gets none of your details.
            {/if}
          </p>
          {#if shared.length > 0}<MonthNotice app={screen.app} />{/if}
          {#if screen.isFurther}
            <p class="notice warning">This window has signed you in already, and the app asks again. If you did not expect that, cancel.</p>
          {/if}
        </div>
        <ClickGuard>
          <div class="stack tight">
            <button type="button" class="primary" onclick={() => screen.resolve("continue")}>Continue</button>
            {#if screen.prompt.questions.length > 0 || screen.prompt.personas.length > 0}
              <button type="button" onclick={() => screen.resolve("review")}>Review my choices</button>
            {/if}
            <button type="button" onclick={cancel}>Cancel</button>
          </div>
          <SignedInAs login={screen.login} onswitch={() => screen.reject(new SwitchAnchor())} />
        </ClickGuard>
      {:else if screen.kind === "consent"}
        <Consent {origin} login={screen.login} app={screen.app} first={screen.prompt} onprepared={screen.resolve} onleave={screen.reject} oncancel={cancel} />
      {:else if screen.kind === "retry"}
        <h1 tabindex="-1" {@attach takeFocus}>That did not work</h1>
        <p class="muted" role="alert">{screen.text}</p>
        <div class="stack tight">
          <button type="button" class="primary" onclick={() => screen.resolve()}>Try again</button>
          <button type="button" onclick={cancel}>Cancel</button>
        </div>
      {:else}
        <h1 tabindex="-1" {@attach takeFocus}>{screen.title}</h1>
        <p class="muted">{screen.text}</p>
        <p class="hint"><a href="/" target="_blank" rel="noopener">Manage your account and what you share</a></p>
      {/if}
    {/each}
    {#if namesApp && profile}
      <AppAbout {profile} hasOwnPrivacyLink={current.kind === "consent" && current.prompt.privacy_url.length > 0} />
    {/if}
  </div>
</Window>

<style>
.waiting {
  display: grid;
  justify-items: center;
  gap: 1rem;
  padding: 2.5rem 0 1.5rem;
}

.waiting h1 {
  color: var(--muted);
  font-size: 1rem;
  font-weight: 400;
}

.foot {
  padding-top: 0.75rem;
  border-top: 1px solid var(--line);
  text-align: center;
}
</style>
