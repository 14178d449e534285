<!-- @component Asks whether to share one attribute, and which value. -->
<script lang="ts">
import { onMount } from "svelte";
import { catchingUp } from "../../hub/lag.ts";
import type { Candidate, Question, Renewal } from "../../hub/types.ts";
import type { Login } from "../../protocol/login/login.ts";
import {
  type Answer,
  candidateHolding,
  pickedCandidate,
  renewedCandidate,
  usableCandidates,
} from "../../state/consent/answer.ts";
import type { Outlook } from "../../state/consent/form.svelte.ts";
import { dayText } from "../frame/words.ts";
import ValueInput from "../value/ValueInput.svelte";
import ValueText from "../value/ValueText.svelte";
import CandidateText from "./CandidateText.svelte";
import LinkAccount from "./LinkAccount.svelte";
import MailedCode from "./MailedCode.svelte";
import VerifyAgain from "./VerifyAgain.svelte";

interface Props {
  question: Question;
  /** Must be deep `$state`. Start it with `initialAnswer`. */
  answer: Answer;
  login: Login;
  canMailCodes: boolean;
  /** Fetches `question` again, after an address was verified or an account linked. */
  onrefresh: () => Promise<unknown>;
  /** What the asker demands of the value, as a sentence. */
  demand?: string;
  outlook?: Outlook;
  /** The person has just asked to change an earlier answer, so the values are listed and take the focus. */
  reopened?: boolean;
}

let {
  question,
  answer = $bindable(),
  login,
  canMailCodes,
  onrefresh,
  demand,
  outlook,
  reopened = false,
}: Props = $props();

const OUTLOOKS: Record<Outlook, string> = {
  askedOnceThereIsOne: "The app can ask again once you have a value that it accepts.",
  noUntilThereIsOne: "This counts as a no for now. The app can ask again once you have a value that it accepts.",
  countsAsNo: "Leaving this unticked counts as a no, even if you verify it later.",
};

const id = $props.id();
let choosing = $state(false);
let linkedInVain = $state(false);
let checkbox: HTMLInputElement;

const usable = $derived(usableCandidates(question));
const renewals = $derived(question.renewals[0] ?? []);
/** A value that can be verified again has a place of its own. */
const listed = $derived(question.candidates.filter((candidate) => candidate.meets_demand || !isRenewable(candidate)));
const picked = $derived(pickedCandidate(question, answer));
const canType = $derived(!("Impossible" in question.typing));
const mustVerify = $derived("MustVerify" in question.typing);
const typing = $derived(answer.share && canType && !picked);
const typedText = $derived(answer.typed && "Text" in answer.typed ? answer.typed.Text : "");
const issuer = $derived(question.key.match(/^openid:(.+):[^:]+$/)?.[1]);
const showsList = $derived(choosing || (answer.share && usable.length > 0 && !picked));

function isRenewable({ claim_ids }: Candidate): boolean {
  return renewals.some(({ claim_id }) => claim_ids.includes(claim_id));
}

function pick(candidate: Candidate | undefined): void {
  answer.share = true;
  answer.claimId = candidate?.claim_ids[0];
  // Agreeing to name one value's issuers says nothing about another's.
  answer.evidence = false;
}

async function lookForNewValue(knownIds: number[]): Promise<Candidate | undefined> {
  await onrefresh();
  // Another address than the typed one is never picked in its place.
  if (answer.typed) return candidateHolding(question, answer.typed);
  const isNew = (claimId: number): boolean => !knownIds.includes(claimId);
  return usable.find((candidate) => candidate.claim_ids.some(isNew));
}

async function adoptNewValue(): Promise<void> {
  const knownIds = usable.flatMap((candidate) => [...candidate.claim_ids]);
  adopt(await catchingUp(() => lookForNewValue(knownIds), Boolean));
}

async function adoptRenewedValue(renewal: Renewal): Promise<void> {
  const lookForIt = async (): Promise<Candidate | undefined> => {
    await onrefresh();
    return renewedCandidate(question, renewal);
  };
  adopt(await catchingUp(lookForIt, Boolean));
}

function adopt(found: Candidate | undefined): void {
  linkedInVain = !found;
  if (!found) return;
  pick(found);
  answer.typed = undefined;
  choosing = false;
  checkbox.focus();
}

onMount(() => {
  if (!reopened) return;
  choosing = usable.length > 0;
  // The button that had the focus has just been replaced by this question.
  if (document.activeElement === document.body) checkbox.focus();
});
</script>

<div class="question" role="group" aria-labelledby="{id}-label">
  <div class="head">
    <label class="choice">
      <input type="checkbox" aria-describedby="{id}-about" disabled={usable.length === 0 && !canType} bind:checked={answer.share} bind:this={checkbox} />
      <strong id="{id}-label"><bdi>{question.label}</bdi></strong>
    </label>
    {#if question.required}<span class="badge warning">Required</span>{/if}
    {#if picked && !showsList && (canType || listed.length > 1)}
      <button type="button" class="link" aria-label="Change {question.label}" onclick={() => { choosing = true; checkbox.focus(); }}>Change</button>
    {/if}
  </div>

  <div class="body stack tight">
    <div class="stack tight" id="{id}-about">
      {#if picked && !showsList}
        <div class:muted={!answer.share}><CandidateText {question} candidate={picked} /></div>
      {:else if usable.length === 0}
        {#each listed as candidate (candidate.claim_ids[0])}
          <div class="muted"><CandidateText {question} {candidate} /></div>
        {:else}
          {#if !typing && renewals.length === 0}<p class="hint">{canType ? "Tick to fill this in." : "You have nothing to share for this."}</p>{/if}
        {/each}
      {/if}
      {#if question.purpose[0]}<p class="hint">Reason given: “<bdi>{question.purpose[0]}</bdi>”</p>{/if}
      {#if demand}<p class="hint">{demand}</p>{/if}
      {#if question.declined}<p class="hint">You held this back last time.</p>{/if}
    </div>

    {#if showsList}
      <div class="stack tight options" role="radiogroup" aria-label="Value for {question.label}">
        {#each listed as candidate (candidate.claim_ids[0])}
          <label class="choice">
            <input type="radio" name={id} disabled={!candidate.meets_demand} checked={answer.share && candidate === picked} onchange={() => pick(candidate)} />
            <CandidateText {question} {candidate} />
          </label>
        {/each}
        {#if canType}
          <label class="choice">
            <input type="radio" name={id} checked={typing} onchange={() => pick(undefined)} />
            Something else
          </label>
        {/if}
      </div>
    {/if}

    {#each renewals as renewal (renewal.claim_id)}
      <div class="stack tight">
        <p>
          <span class="muted"><ValueText value={renewal.value} shape={question.shape[0]} /></span><br />
          <span class="hint">Last verified on {dayText(renewal.verified_at)}, which is too long ago.</span>
        </p>
        <VerifyAgain {login} {renewal} onrenewed={() => adoptRenewedValue(renewal)} />
      </div>
    {/each}

    {#if typing}
      <ValueInput label="{question.label} to share" shape={question.shape[0]} bind:value={answer.typed} />
      {#if mustVerify && !candidateHolding(question, answer.typed)}
        {#if canMailCodes}
          <p class="hint">A new address has to be verified before you can share it.</p>
          <MailedCode {login} email={typedText} onverified={adoptNewValue} />
        {:else}
          <p class="hint">To verify a new address, link the account that it belongs to.</p>
          <LinkAccount {login} onlinked={adoptNewValue} />
        {/if}
      {/if}
    {:else if issuer && usable.length === 0 && renewals.length === 0}
      <LinkAccount {login} {issuer} onlinked={adoptNewValue} />
    {/if}
    {#if outlook}<p class="hint">{OUTLOOKS[outlook]}</p>{/if}
    {#if linkedInVain && !picked}
      <p class="notice warning" role="status">That worked, but it did not confirm what is asked for here.</p>
    {/if}

    {#if answer.share && picked && picked.evidence.length > 0}
      <label class="choice notice">
        <input type="checkbox" bind:checked={answer.evidence} />
        <span>
          <strong>Also show who confirmed this</strong><br />
          This reveals where you have been: it names <bdi>{picked.evidence.map(({ label }) => label).join(", ")}</bdi>
          and the time of each confirmation. You can share the value without it.
        </span>
      </label>
    {/if}
  </div>
</div>

<style>
.head {
  display: flex;
  align-items: center;
  gap: 0.5rem;
  min-height: 1.75rem;
}

.head strong {
  font-weight: 600;
}

.head button {
  flex: none;
  margin-inline-start: auto;
}

.body {
  margin-inline-start: 2rem;
}

.options {
  padding: 0.25rem 0;
}

@media (max-width: 30rem) {
  .notice {
    margin-inline-start: -2rem;
  }
}

/* Stacked combining marks in a stranger's text must not paint over the lines around it. */
p {
  overflow: hidden;
}
</style>
