import type { Question } from '../../engine/questions/question.ts';
import { requireAskable } from '../../engine/questions/rules.ts';

/** About whom and where a question is. Without a subject, it is about somebody other than the caller. */
export interface Scope {
  subject: string | undefined;
  context: string;
}

/**
 * The engine's question under the rule on who may ask, but without the refusal of unknown types and actions. Nobody
 * holds those, so they come out as denials and empty lists.
 */
export function lenient<Request, Answer extends object>(
  question: Question<Request, Answer>,
  scopes: readonly Scope[],
): Question<Request, Answer> {
  return {
    ...question,
    rule(rights) {
      for (const { subject, context } of scopes) requireAskable(rights, subject, context);
    },
  };
}
