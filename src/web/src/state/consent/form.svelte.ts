import { type Consent, opt, type Persona, type Prompt, type Question, toNanoseconds } from "../../hub/types.ts";
import {
  type Answer,
  initialAnswer,
  mayGuess,
  personaAnswer,
  pickedCandidate,
  standingCandidate,
  toDecision,
} from "./answer.ts";

export type Memory = "always" | "once" | number;

const DAY_MS = 24 * 60 * 60_000;

/** The state of the consent screen. */
export class ConsentForm {
  prompt: Prompt;
  /** By key. A question whose earlier answer stands has none until the person reopens it. */
  answers: Record<string, Answer | undefined> = $state({});
  personaId: number | undefined = $state();
  /** A number counts days. */
  memory: Memory = $state("always");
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
    const complete = this.missing.length === 0;
    return this.prompt.questions.filter((question) => this.#agreedTo(question) && (complete || !question.required));
  }

  /** Whether anything goes to the app under an earlier answer, which `memory` does not touch. */
  get sharesStanding(): boolean {
    return this.shared.some((question) => !this.answerTo(question));
  }

  get offersUpdates(): boolean {
    const { backend, questions } = this.prompt;
    return backend.length > 0 && questions.length > 0 && (this.memory !== "once" || this.sharesStanding);
  }

  answerTo(question: Question): Answer | undefined {
    return this.answers[slot(question)];
  }

  setAnswer(question: Question, answer: Answer): void {
    this.answers[slot(question)] = answer;
  }

  reopen(question: Question): void {
    this.setAnswer(question, this.#initial(question, this.persona));
  }

  /** Takes a newer prompt. What the person has chosen stays, as far as it still means the same. */
  update(prompt: Prompt): void {
    for (const question of prompt.questions) {
      const answer = this.answerTo(question);
      const before = this.prompt.questions.find(({ key }) => key === question.key);
      if (!answer) {
        if (!question.answered) this.reopen(question);
      } else if (answer.claimId === undefined ? !answer.share : !pickedCandidate(question, answer)?.meets_demand) {
        this.setAnswer(question, { ...initialAnswer(question), share: false });
      } else if (before && issuersShown(before, answer) !== issuersShown(question, answer)) {
        answer.evidence = false;
      }
    }
    this.prompt = prompt;
  }

  /** A persona's defaults preselect. What an earlier persona ticked goes, and what the person unticked stays so. */
  pickPersona(id: number | undefined): void {
    const earlier = this.persona;
    this.personaId = id;
    for (const question of this.prompt.questions) {
      const answer = this.answerTo(question);
      const [was, now] = [personaAnswer(question, earlier), personaAnswer(question, this.persona)];
      if (!now && !(was && answer)) continue;
      const unticked = answer && !answer.share && (was ?? this.#initial(question)).share;
      const next = now ?? this.#initial(question);
      this.setAnswer(question, { ...next, share: next.share && !unticked });
    }
  }

  /** Throws a `PlainError` if an answer is not complete. */
  toConsent(): Consent {
    const { prompt, memory, personaId } = this;
    const decisions = prompt.questions.flatMap((question) => {
      const answer = this.answerTo(question);
      return answer ? [toDecision(question, $state.snapshot(answer) as Answer)] : [];
    });
    const expiry = typeof memory === "number" ? new Date(Date.now() + memory * DAY_MS) : undefined;
    const persona = personaId === undefined ? { Remove: null } : { Set: personaId };
    return {
      decisions,
      remember: memory !== "once",
      expires_at: opt(expiry && toNanoseconds(expiry)),
      persona: personaId === prompt.persona_id[0] ? [] : [persona],
      keep_updated: this.offersUpdates ? [this.keepUpdated] : [],
      may_offer: prompt.asks_to_offer ? [this.mayOffer] : [],
    };
  }

  #initial(question: Question, persona?: Persona): Answer {
    return initialAnswer(question, persona, mayGuess(this.prompt, question));
  }

  #agreedTo(question: Question): boolean {
    return this.answerTo(question)?.share ?? standingCandidate(question) !== undefined;
  }
}

/** An app chooses the keys, and may call one "constructor" or "__proto__". */
function slot({ key }: Question): string {
  return `key:${key}`;
}

function issuersShown(question: Question, answer: Answer): string | undefined {
  return pickedCandidate(question, answer)
    ?.evidence.map(({ issuer }) => issuer.toText())
    .join();
}
