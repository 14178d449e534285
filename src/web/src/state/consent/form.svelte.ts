import { hubNow } from "../../hub/clock.ts";
import { type Consent, opt, type Persona, type Prompt, type Question, toNanoseconds } from "../../hub/types.ts";
import {
  type Answer,
  hasNothingFor,
  initialAnswer,
  mayGuess,
  personaAnswer,
  pickedCandidate,
  showsAValue,
  standingCandidate,
  toDecision,
  usableCandidates,
} from "./answer.ts";
import { type MixedAnswer, mixedAnswers, refusalsOf } from "./same-detail.ts";

/** A number counts days. */
export type RememberFor = "always" | "once" | number;

/** What comes of leaving a box unticked for which the person has no value that the app would take. */
export type Outlook = "askedOnceThereIsOne" | "noUntilThereIsOne" | "countsAsNo";

const DAY_MS = 24 * 60 * 60_000;

/** The state of the consent screen. */
export class ConsentForm {
  prompt: Prompt;
  /** By key. A question whose earlier answer stands has none until the person reopens it. */
  answers: Record<string, Answer | undefined> = $state({});
  personaId: number | undefined = $state();
  rememberFor: RememberFor = $state("always");
  keepUpdated: boolean = $state(false);
  mayOffer: boolean = $state(false);

  constructor(prompt: Prompt) {
    this.prompt = $state.raw(prompt);
    this.personaId = prompt.persona_id[0];
    this.keepUpdated = prompt.keep_updated;
    this.update(prompt);
  }

  get persona(): Persona | undefined {
    return this.prompt.personas.find(({ id }) => id === this.personaId);
  }

  /** The required questions that would go unshared, and so hold back the other required ones. */
  get missing(): Question[] {
    return this.prompt.questions.filter((question) => question.required && !this.#agreedTo(question));
  }

  /** What the app gets if the person continues now. */
  get shared(): Question[] {
    const agreed = this.prompt.questions.filter((question) => this.#agreedTo(question));
    return this.missing.length === 0 ? agreed : agreed.filter((question) => !question.required);
  }

  /** Whether anything goes to the app under an earlier answer, which `rememberFor` does not touch. */
  get sharesStanding(): boolean {
    return this.shared.some((question) => !this.answerTo(question));
  }

  get mixedAnswers(): MixedAnswer[] {
    return mixedAnswers(this.prompt.questions, (question) => this.answerTo(question));
  }

  get offersUpdates(): boolean {
    const { backend, questions } = this.prompt;
    const sharingLasts = this.rememberFor !== "once" || this.sharesStanding;
    return backend.length > 0 && questions.length > 0 && sharingLasts;
  }

  answerTo(question: Question): Answer | undefined {
    return this.answers[slotOf(question)];
  }

  /** The question, if any, whose no on this screen ends an earlier yes to `question`. */
  endedBy(question: Question): Question | undefined {
    return refusalsOf(question, this.prompt.questions, (other) => this.answerTo(other))[0];
  }

  /** Nothing where the person has a plain choice, or will be asked next time in any case. */
  outlook(question: Question): Outlook | undefined {
    const isRemembered = this.rememberFor !== "once" && !question.required;
    if (!isRemembered || this.answerTo(question)?.share || usableCandidates(question).length > 0) return undefined;
    if (hasNothingFor(question)) return showsAValue(question) ? "noUntilThereIsOne" : "askedOnceThereIsOne";
    return showsAValue(question) ? "countsAsNo" : undefined;
  }

  setAnswer(question: Question, answer: Answer): void {
    this.answers[slotOf(question)] = answer;
  }

  reopen(question: Question): void {
    this.setAnswer(question, this.#initialAnswer(question, this.persona));
  }

  /** Takes a newer prompt. What the person has chosen stays, as far as it still means the same. */
  update(prompt: Prompt): void {
    for (const question of prompt.questions) this.#carryOver(question);
    this.prompt = prompt;
  }

  /** A persona's defaults preselect. What an earlier persona ticked goes, and what the person unticked stays so. */
  pickPersona(id: number | undefined): void {
    const earlier = this.persona;
    this.personaId = id;
    for (const question of this.prompt.questions) this.#applyPersona(question, earlier);
  }

  /** Throws a `PlainError` if an answer is not complete. */
  toConsent(): Consent {
    const { prompt, rememberFor, personaId } = this;
    const decisions = prompt.questions.flatMap((question) => {
      const answer = this.answerTo(question);
      return answer ? [toDecision(question, $state.snapshot(answer) as Answer)] : [];
    });
    const expiry = typeof rememberFor === "number" ? new Date(hubNow() + rememberFor * DAY_MS) : undefined;
    const persona = personaId === undefined ? { Remove: null } : { Set: personaId };
    return {
      decisions,
      remember: rememberFor !== "once",
      expires_at: opt(expiry && toNanoseconds(expiry)),
      persona: personaId === prompt.persona_id[0] ? [] : [persona],
      keep_updated: this.offersUpdates ? [this.keepUpdated] : [],
      may_offer: prompt.asks_to_offer ? [this.mayOffer] : [],
    };
  }

  /** Fits the answer so far to the newer form of its question. */
  #carryOver(question: Question): void {
    const answer = this.answerTo(question);
    const before = this.prompt.questions.find(({ key }) => key === question.key);
    if (!answer) {
      if (!question.answered) this.reopen(question);
    } else if (!stillHolds(answer, question)) {
      this.setAnswer(question, { ...initialAnswer(question), share: false });
    } else if (before && issuersShown(before, answer) !== issuersShown(question, answer)) {
      answer.evidence = false;
    }
  }

  #applyPersona(question: Question, earlier: Persona | undefined): void {
    const answer = this.answerTo(question);
    const fromEarlier = personaAnswer(question, earlier);
    const fromCurrent = personaAnswer(question, this.persona);
    const isAffected = fromCurrent || (fromEarlier && answer);
    if (!isAffected) return;
    const startedTicked = (fromEarlier ?? this.#initialAnswer(question)).share;
    const wasUnticked = startedTicked && answer?.share === false;
    const next = fromCurrent ?? this.#initialAnswer(question);
    this.setAnswer(question, { ...next, share: next.share && !wasUnticked });
  }

  #initialAnswer(question: Question, persona?: Persona): Answer {
    return initialAnswer(question, persona, mayGuess(this.prompt, question));
  }

  #agreedTo(question: Question): boolean {
    const answer = this.answerTo(question);
    if (answer) return answer.share;
    return standingCandidate(question) !== undefined && !this.endedBy(question);
  }
}

/** An app chooses the keys, and may call one "constructor" or "__proto__". */
function slotOf({ key }: Question): string {
  return `key:${key}`;
}

/** Whether the person is typing a value, or has picked one that can still be shared. */
function stillHolds(answer: Answer, question: Question): boolean {
  if (answer.claimId === undefined) return answer.share;
  return pickedCandidate(question, answer)?.meets_demand === true;
}

function issuersShown(question: Question, answer: Answer): string | undefined {
  return pickedCandidate(question, answer)
    ?.evidence.map(({ issuer }) => issuer.toText())
    .join();
}
