import type { Check, Decision, Step } from '../client/index.ts';
import { atLeastOf, type CommonFlags, connect } from './connect.ts';
import { DENIED } from './failure.ts';
import { type Line, print, printJson, styled } from './terminal.ts';

export async function check(question: Check, flags: CommonFlags): Promise<void> {
  const answer = await connect(flags).decide({ ...question, atLeast: atLeastOf(flags) });
  if (!answer.allowed) process.exitCode = DENIED;
  await (flags.json ? printJson(answer) : print([verdict(question, answer)]));
}

export async function explain(question: Check, flags: CommonFlags): Promise<void> {
  const answer = await connect(flags).explain({ ...question, atLeast: atLeastOf(flags) });
  if (!answer.allowed) process.exitCode = DENIED;
  const steps = answer.path ?? answer.nearMiss ?? [];
  await (flags.json ? printJson(answer) : print([verdict(question, answer), ...drawing(steps)]));
}

export function reasonText({ subject, action, resource }: Check, { reason }: Decision): string {
  if (reason === 'unknown_subject') return `there is no ${subject}`;
  if (reason === 'unknown_resource') return `there is no ${resource}`;
  if (reason === 'disabled_subject') return `${subject} is disabled`;
  return `nothing gives ${subject} ${action} on ${resource}`;
}

function verdict(question: Check, answer: Decision): Line {
  return answer.allowed ? [styled('green', 'allowed')] : [styled('red', 'denied'), `: ${reasonText(question, answer)}`];
}

/** Down the page rather than across it, since a path may have any length. */
function drawing(steps: Step[]): Line[] {
  const node = (ref: string): Line => ['  ', styled('bold', ref)];
  const link = (step: Step): Line =>
    step.blocked === undefined
      ? ['    ', styled('dim', `↓ ${linkText(step)}`)]
      : ['    ', styled('yellow', `✗ ${blockedText(step)}`)];
  const [first] = steps;
  return first === undefined ? [] : ['', node(first.from), ...steps.flatMap((step) => [link(step), node(step.to)])];
}

function rightText({ role, action }: Step): string {
  return role === undefined ? `the action ${action}` : `the role ${role}`;
}

function linkText(step: Step): string {
  const until = step.expiresAt === undefined ? '' : `, until ${step.expiresAt},`;
  if (step.via === 'membership') return `is${until} a member of`;
  return step.via === 'grant' ? `has${until} ${rightText(step)} on` : 'passes it down to';
}

function blockedText(step: Step): string {
  if (step.blocked === 'invited') return 'is invited, but has not joined';
  const what = step.via === 'grant' ? `${rightText(step)} on` : 'the membership of';
  return `expired at ${step.expiresAt}: ${what}`;
}
