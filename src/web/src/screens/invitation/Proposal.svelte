<!-- @component What a link proposes, and the person's answer. -->
<script lang="ts">
import { untrack } from "svelte";
import { ok, PlainError } from "../../hub/errors.ts";
import type { Decision, Invitation } from "../../hub/types.ts";
import { initialAnswer, toDecision } from "../../state/consent/answer.ts";
import { mixedAnswers } from "../../state/consent/same-detail.ts";
import { currentLogin } from "../../state/frame/current-login.svelte.ts";
import { Task } from "../../state/task.svelte.ts";
import ClickGuard from "../common/ClickGuard.svelte";
import { takeFocus } from "../common/focus.ts";
import Problem from "../common/Problem.svelte";
import MixedAnswers from "../consent/MixedAnswers.svelte";
import Question from "../consent/Question.svelte";
import { appName, timeText } from "../frame/words.ts";

interface Props {
  secret: Uint8Array;
  invitation: Invitation;
  onanswered: (outcome: { title: string; text: string }) => void;
}

let { secret, invitation, onanswered }: Props = $props();

const task = new Task();
const {
  from_name,
  role: [role],
  origin: [origin],
  until: [until],
  may_edit,
  questions,
} = untrack(() => invitation);
const asksForDetails = role !== undefined && "Sharing" in role;
let label = $state(from_name);
// Nothing starts ticked: the hub cannot tell who is asking.
let answers = $state(questions.map((question) => ({ ...initialAnswer(question), share: false })));
const mixed = $derived(
  mixedAnswers(invitation.questions, (question) => answers[invitation.questions.indexOf(question)]),
);

function accept(): Promise<void> {
  if (label.trim() === "") throw new PlainError("Fill in your name for this person.");
  const sharesNothing = asksForDetails && !answers.some(({ share }) => share);
  if (sharesNothing) throw new PlainError("Tick what you want to share, or decline.");
  return send(
    true,
    invitation.questions.map((question, index) => toDecision(question, answers[index])),
  );
}

function decline(): Promise<void> {
  return send(false, []);
}

function send(accepted: boolean, decisions: Decision[]): Promise<void> {
  return currentLogin.perform(async (hub) => {
    ok(await hub.answer_invitation({ secret, accept: accepted, label: accepted ? label : from_name, decisions }));
    // Before the page loads the link again, and finds it used.
    onanswered(outcome(accepted));
  });
}

function outcome(accepted: boolean): { title: string; text: string } {
  if (!accepted) return { title: "You declined", text: "Nothing was shared, and the link no longer works." };
  const text = asksForDetails
    ? `${label} now sees what you ticked. You can change or end that at any time.`
    : `You will find ${label} among your people, where you can open their details.`;
  return { title: "You accepted", text };
}
</script>

<div class="stack">
  <h1 tabindex="-1" {@attach takeFocus}>
    {asksForDetails ? "Someone asks for your details" : origin ? "Someone asks for your help" : "Someone shares details with you"}
  </h1>
  <p class="notice">
    The sender gave the name <strong>“<bdi>{from_name}</bdi>”</strong>. The hub cannot check that, so accept only if you
    know who sent you the link.
  </p>
  {#if asksForDetails}
    <p>They will see what you tick, and any later change to it.</p>
    {#each invitation.questions as question, index (question.key)}
      <Question {question} bind:answer={answers[index]} login={currentLogin} canMailCodes={currentLogin.me.can_mail_codes} onrefresh={() => currentLogin.refresh()} />
    {/each}
    <MixedAnswers {mixed} />
  {:else if origin}
    <p>
      You will be able to {may_edit ? "see and change" : "see"} what <strong>{appName(origin)}</strong> gets from them.
      Everything that you do shows in their history. They see none of your details.
    </p>
  {:else}
    <p>You will see the details that they picked, and any later change to them. They see none of yours.</p>
  {/if}
  <label class="field">
    <span>Your name for this person <span class="hint">(only you see this)</span></span>
    <input dir="auto" maxlength="100" autocomplete="off" bind:value={label} />
  </label>
  <p class="hint">{until ? `It lasts until ${timeText(until)}. Either of you can end it sooner.` : "It lasts until one of you ends it."}</p>
  <Problem text={task.problem} />
  <ClickGuard>
    <div class="stack tight">
      <button type="button" class="primary" aria-disabled={task.busy || undefined} onclick={() => task.run(accept)}>{asksForDetails ? "Share" : "Accept"}</button>
      <button type="button" aria-disabled={task.busy || undefined} onclick={() => task.run(decline)}>Decline</button>
    </div>
  </ClickGuard>
  <button type="button" class="link" onclick={() => currentLogin.signOut()}>Use another account</button>
</div>

<style>
.notice {
  overflow: hidden;
}
</style>
