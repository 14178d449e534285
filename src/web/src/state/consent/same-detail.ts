// An app can ask for one detail under several keys, and the person's answers to them bear on each other.

import { isSameDetail } from "../../hub/keys.ts";
import type { Question } from "../../hub/types.ts";
import { type Answer, canSayNoTo, usableCandidates } from "./answer.ts";

/** Gives nothing for a question whose earlier answer stands. */
export type AnswerTo = (question: Question) => Answer | undefined;

/** A no that does not keep its detail from the asker, because of a yes on the same screen. */
export interface MixedAnswer {
  refused: Question[];
  ticked: Question[];
}

/** The questions about the same detail to which the person says no. With nothing to share, there is no no. */
export function refusalsOf(question: Question, questions: Question[], answerTo: AnswerTo): Question[] {
  const isRefused = (other: Question): boolean => answerTo(other)?.share === false && canSayNoTo(other);
  return questions.filter((other) => isSameDetail(other, question) && isRefused(other));
}

/** One for each detail that has both a yes and a no. A no beside no value holds nothing back, and is left out. */
export function mixedAnswers(questions: Question[], answerTo: AnswerTo): MixedAnswer[] {
  const firstOfEachDetail = questions.filter(
    (question) => question === questions.find((other) => isSameDetail(other, question)),
  );
  return firstOfEachDetail
    .map((question) => ({
      refused: refusalsOf(question, questions, answerTo).filter((other) => usableCandidates(other).length > 0),
      ticked: questions.filter((other) => isSameDetail(other, question) && answerTo(other)?.share),
    }))
    .filter(({ refused, ticked }) => refused.length > 0 && ticked.length > 0);
}
