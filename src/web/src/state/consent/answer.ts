import { PlainError } from "../../hub/errors.ts";
import { isSameDetail } from "../../hub/keys.ts";
import {
  type Candidate,
  type Choice,
  type Decision,
  opt,
  type Persona,
  type Prompt,
  type Question,
  type Renewal,
  type Value,
} from "../../hub/types.ts";
import { missingField, sameValue } from "../../hub/values.ts";

/** What the person has chosen so far for one question. */
export interface Answer {
  share: boolean;
  /** The picked claim. With none, `typed` counts. */
  claimId: number | undefined;
  typed: Value | undefined;
  /** Show the issuers' own statements about the picked claim. */
  evidence: boolean;
}

/** What people expect to share when they sign in. */
const EVERYDAY_NAMES = ["email", "verified_email", "name"];

/**
 * A question starts ticked only where the person has made the choice before, for this app or in the
 * persona, or where it asks for an everyday detail of which they have exactly one. That the app
 * calls it required ticks nothing, and neither does anything that they refused before.
 * Without `mayGuess`, only their own earlier choice for this very key does.
 */
export function initialAnswer(question: Question, persona?: Persona, mayGuess = true): Answer {
  const usable = usableCandidates(question);
  const sharedLast = ifUsable(question, question.last_claim_id[0]);
  const personasChoice = ifUsable(question, personaDefault(question, persona));
  const isObvious = isEveryday(question) && usable.length === 1 && question.last_claim_id.length === 0;
  const isGuessed = mayGuess && (personasChoice !== undefined || isObvious);
  return {
    share: !question.declined && (sharedLast !== undefined || isGuessed),
    claimId: sharedLast ?? personasChoice ?? usable[0]?.claim_ids[0],
    typed: undefined,
    evidence: false,
  };
}

/**
 * An app that was refused `email`, or given a pen name, could ask again under another key, and one could
 * ask for each account's email at once. So nothing is guessed after the first visit, or among rival values.
 */
export function mayGuess({ first_visit, questions }: Prompt, question: Question): boolean {
  const rivals = questions.filter((other) => isSameDetail(other, question)).flatMap(usableCandidates);
  return first_visit && rivals.every(({ value }) => sameValue(value, rivals[0].value));
}

/** The answer once the person has picked `persona`, or undefined if it has no say in this question. */
export function personaAnswer(question: Question, persona: Persona | undefined): Answer | undefined {
  const claimId = ifUsable(question, personaDefault(question, persona));
  if (claimId === undefined) return undefined;
  return { share: !question.declined, claimId, typed: undefined, evidence: false };
}

export function usableCandidates(question: Question): Candidate[] {
  return question.candidates.filter((candidate) => candidate.meets_demand);
}

/** Whether the person can neither pick nor type a value. The question then comes again once there is one. */
export function hasNothingFor(question: Question): boolean {
  return "Impossible" in question.typing && usableCandidates(question).length === 0;
}

/** Whether the screen has any value for it, be it one that the app would not take as it is. */
export function showsAValue({ candidates, renewals }: Question): boolean {
  return candidates.length > 0 || (renewals[0] ?? []).length > 0;
}

/** Whether the hub takes an unticked box for a no, which ends the earlier yeses to its detail. */
export function canSayNoTo(question: Question): boolean {
  return showsAValue(question) || !hasNothingFor(question);
}

export function pickedCandidate(question: Question, { claimId }: Pick<Answer, "claimId">): Candidate | undefined {
  return question.candidates.find((candidate) => claimId !== undefined && candidate.claim_ids.includes(claimId));
}

/** For a question that is `answered`: the value that goes to the app without being asked about again. */
export function standingCandidate(question: Question): Candidate | undefined {
  return question.declined ? undefined : pickedCandidate(question, { claimId: question.last_claim_id[0] });
}

/** The candidate that holds the typed email address. */
export function candidateHolding(question: Question, typed: Value | undefined): Candidate | undefined {
  const wanted = lowerCaseText(typed);
  if (wanted === undefined) return undefined;
  return usableCandidates(question).find(({ value }) => lowerCaseText(value) === wanted);
}

/** The candidate that a value has become by being verified again. A mailed code may have given it a new claim. */
export function renewedCandidate(question: Question, { value }: Renewal): Candidate | undefined {
  const same = usableCandidates(question).find((candidate) => sameValue(candidate.value, value));
  return same ?? candidateHolding(question, value);
}

/** Throws a `PlainError` that says what is missing if the answer is not complete. */
export function toDecision(question: Question, answer: Answer): Decision {
  const { key } = question;
  if (!answer.share) return { key, choice: { Refuse: null }, evidence: [] };
  const picked = pickedCandidate(question, answer);
  if (picked && answer.claimId !== undefined) {
    const evidence = answer.evidence ? picked.evidence.map(({ issuer }) => issuer) : undefined;
    return { key, choice: { Claim: { id: answer.claimId, value: picked.value } }, evidence: opt(evidence) };
  }
  return { key, choice: typedChoice(question, answer.typed), evidence: [] };
}

function typedChoice(question: Question, typed: Value | undefined): Choice {
  const { label } = question;
  if (!typed) throw new PlainError(`Fill in “${label}”, or untick it.`);
  const missing = missingField(typed, question.shape[0]);
  if (missing) throw new PlainError(`Fill in “${missing.label}” under “${label}”, or untick it.`);
  if (!("MustVerify" in question.typing)) return { Typed: typed };
  const verified = candidateHolding(question, typed);
  if (!verified) throw new PlainError(`Verify what you typed for “${label}”, or untick it.`);
  return { Claim: { id: verified.claim_ids[0], value: verified.value } };
}

function ifUsable(question: Question, claimId: number | undefined): number | undefined {
  if (claimId === undefined) return undefined;
  return usableCandidates(question).some(({ claim_ids }) => claim_ids.includes(claimId)) ? claimId : undefined;
}

function isEveryday({ name, key }: Question): boolean {
  // Even a name tells where the person has been, if it is asked for from one issuer.
  return EVERYDAY_NAMES.includes(name) && !key.startsWith("issuer:");
}

function lowerCaseText(value: Value | undefined): string | undefined {
  return value && "Text" in value ? value.Text.toLowerCase() : undefined;
}

function personaDefault(question: Question, persona: Persona | undefined): number | undefined {
  // A verified email is worked out from an email claim, and has that claim's id.
  const names = question.name === "verified_email" ? [question.name, "email"] : [question.name];
  return persona?.defaults.find(({ name }) => names.includes(name))?.claim_id;
}
