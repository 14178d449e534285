<!-- @component The consent screen, for one request. -->
<script lang="ts">
import { untrack } from "svelte";
import { causedBy, ok, PlainError } from "../../hub/errors.ts";
import type { AppRequest, Prompt } from "../../hub/types.ts";
import { isSecure } from "../../protocol/app/origin.ts";
import type { Login } from "../../protocol/login/login.ts";
import { SwitchAnchor } from "../../state/authorize/screen.ts";
import { ConsentForm } from "../../state/consent/form.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import ClickGuard from "../common/ClickGuard.svelte";
import Problem from "../common/Problem.svelte";
import MixedAnswers from "../consent/MixedAnswers.svelte";
import Question from "../consent/Question.svelte";
import AppHeading from "./AppHeading.svelte";
import Decided from "./Decided.svelte";
import { demandText } from "./demand.ts";
import MonthNotice from "./MonthNotice.svelte";
import Options from "./Options.svelte";
import SignedInAs from "./SignedInAs.svelte";

interface Props {
  origin: string;
  login: Login;
  app: AppRequest;
  first: Prompt;
  onprepared: (ticket: bigint) => void;
  /** The person has to sign in again, or wants to. */
  onleave: (reason: unknown) => void;
  oncancel: () => void;
}

let { origin, login, app, first, onprepared, onleave, oncancel }: Props = $props();

const form = new ConsentForm(untrack(() => first));
const task = new Task();

const prompt = $derived(form.prompt);
const count = $derived(form.shared.length);
const privacyUrl = $derived(prompt.privacy_url.find(isSecure));
const missing = $derived(new Intl.ListFormat("en").format(form.missing.map(({ label }) => `“${label}”`)));

async function refresh(): Promise<void> {
  form.update(ok(await login.hub.get_prompt({ app })));
  task.problem = undefined;
}

async function submit(): Promise<void> {
  try {
    const outcome = ok(await login.hub.authorize({ app, consent: [form.toConsent()] }));
    if ("Prepared" in outcome) return onprepared(outcome.Prepared.ticket);
    form.update(outcome.ConsentNeeded);
    throw new PlainError("Something has changed since this screen opened. Check it, then continue.");
  } catch (error) {
    if (causedBy(error, "NotSignedIn")) return onleave(error);
    if (causedBy(error, "ValueChanged", "BelowDemand", "NotFound")) await refresh();
    throw error;
  }
}
</script>

<div class="stack tight">
  <AppHeading lead={prompt.questions.length > 0 ? "Share with" : "Continue to"} {origin} end="?" knownAt={prompt.origin} />
  <p class="muted">
    {#if prompt.questions.length === 0}
      It gets none of your details.
    {:else if form.sharesStanding}
      It gets what you already share, and what you tick.
    {:else}
      It gets only what you tick.
    {/if}
    {#if privacyUrl}<a href={privacyUrl} target="_blank" rel="noopener noreferrer">Its privacy policy</a>{/if}
  </p>
</div>

<ClickGuard content={prompt} locked={task.busy}>
  {#if prompt.personas.length > 0}
    <label class="field">
      Persona
      <select bind:value={() => form.personaId ?? "", (id) => form.pickPersona(id === "" ? undefined : id)}>
        <option value="">None</option>
        {#each prompt.personas as { id, name } (id)}<option value={id}>{name}</option>{/each}
      </select>
    </label>
  {/if}

  {#if prompt.questions.length > 0}
    <ul oninput={() => (task.problem = undefined)}>
      {#each prompt.questions as question (question.key)}
        {@const answer = form.answerTo(question)}
        <li>
          {#if answer}
            <Question
              {question}
              bind:answer={() => answer, (next) => form.setAnswer(question, next)}
              {login}
              canMailCodes={prompt.can_mail_codes}
              onrefresh={refresh}
              demand={demandText(app, question)}
              outlook={form.outlook(question)}
              reopened={question.answered}
            />
          {:else}
            <Decided {question} endedBy={form.endedBy(question)} onchange={() => form.reopen(question)} />
          {/if}
        </li>
      {/each}
    </ul>
  {/if}

  <div class="stack tight" class:empty={!missing && form.mixedAnswers.length === 0} aria-live="polite">
    <MixedAnswers mixed={form.mixedAnswers} />
    {#if missing}
      <p class="notice warning">
        The app requires <bdi>{missing}</bdi>. If you continue like this, it gets nothing that is marked
        “Required”, and may not work.
      </p>
    {/if}
  </div>

  <Options {form} />
  {#if prompt.questions.length > 0}<MonthNotice {app} />{/if}
  {#if app.global_privacy_control[0]}
    <p class="hint">Your browser asks apps not to sell or share your data. We pass that on, but cannot enforce it.</p>
  {/if}

  <Problem text={task.problem} />
  <div class="actions">
    <button type="button" onclick={oncancel}>Cancel</button>
    <button type="button" class="primary" aria-disabled={task.busy || undefined} onclick={() => task.run(submit)}>
      {#if task.busy}
        One moment…
      {:else if count > 0}
        Share {count} {count === 1 ? "detail" : "details"}
      {:else}
        {prompt.questions.length > 0 ? "Continue without sharing" : "Continue"}
      {/if}
    </button>
  </div>
  <SignedInAs {login} onswitch={() => onleave(new SwitchAnchor())} />
</ClickGuard>

<style>
a {
  white-space: nowrap;
}

ul {
  padding: 0;
  border: 1px solid var(--line);
  border-radius: var(--radius);
  list-style: none;
}

li {
  padding: 0.625rem 0.875rem 0.75rem;
}

li + li {
  border-top: 1px solid var(--line);
}

/* A live region has to stay in the page, but should leave no gap. */
.empty {
  position: absolute;
}

.actions {
  display: grid;
  grid-template-columns: auto 1fr;
  gap: 0.5rem;
}
</style>
