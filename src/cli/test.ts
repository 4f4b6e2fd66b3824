import type { Decision, Grantgraph } from '../client/index.ts';
import { MAX_ITEMS } from '../model/schemas/fields.ts';
import { placeOf } from '../policy/faults.ts';
import { readPolicy } from '../policy/read.ts';
import { atRow } from '../policy/refusals.ts';
import type { PlacedTest } from '../policy/rows.ts';
import { reasonText } from './check.ts';
import { type CommonFlags, connect } from './connect.ts';
import { DENIED } from './failure.ts';
import { counted, type Line, print, printJson, progress, styled, tell } from './terminal.ts';

type Outcome = PlacedTest & { answer: Decision };

export async function testFiles(files: string[], flags: CommonFlags): Promise<void> {
  const client = connect(flags);
  const { tests, notices } = await readPolicy(files);
  tell(...notices);
  if (tests.length === 0) throw new Error('these files have no "tests" rows');

  const outcomes = await ask(client, tests);
  const failures = outcomes.filter(({ allowed, answer }) => allowed !== answer.allowed);
  // A misspelt name is denied everything, so its test would pass for ever.
  const hollow = outcomes.filter(({ allowed, answer }) => !allowed && answer.reason?.startsWith('unknown_'));
  for (const test of hollow) tell(`${placeOf(test)}: passes only because ${reasonText(test, test.answer)}`);

  if (failures.length > 0) process.exitCode = DENIED;
  const [passed, failed] = [tests.length - failures.length, failures.length];
  if (flags.json) return printJson({ passed, failed, failures });
  const total = `${counted(passed, 'test')} passed${failed === 0 ? '' : `, ${failed} failed`}`;
  await print([...failures.map(failureLine), [styled(failed === 0 ? 'green' : 'red', total)]]);
}

async function ask(client: Grantgraph, tests: PlacedTest[]): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  for (let start = 0; start < tests.length; start += MAX_ITEMS) {
    progress(`Asked ${start} of ${counted(tests.length, 'test')}…`);
    const batch = tests.slice(start, start + MAX_ITEMS);
    const checks = batch.map(({ subject, action, resource }) => ({ subject, action, resource }));
    const { results } = await client.decideBatch({ checks, atLeast: 'latest' }).catch((error: unknown) => {
      throw atRow(error, batch);
    });
    outcomes.push(...batch.map((test, index) => ({ ...test, answer: results[index] as Decision })));
  }
  progress('');
  return outcomes;
}

function failureLine(test: Outcome): Line {
  const found = test.allowed ? `allowed, but ${reasonText(test, test.answer)}` : 'denied, but is allowed';
  const question = `${test.subject} ${test.action} ${test.resource}`;
  return [styled('red', 'failed'), ` ${placeOf(test)}: ${question} should be ${found}`];
}
