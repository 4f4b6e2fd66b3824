import { Refusal } from '../model/errors.ts';
import { LIMITS } from '../model/limits.ts';

export interface Deferred<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

/** `Promise.withResolvers`, which Node 20 lacks. Nobody has to be listening when it is rejected. */
export function deferred<Value>(): Deferred<Value> {
  const result = {} as Deferred<Value>;
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  result.promise.catch(() => {});
  return result;
}

/** Gives up on the work at the deadline. The work is told, and ends at its next step. */
export function withinDeadline<Value>(work: (deadline: { passed: boolean }) => Promise<Value>): Promise<Value> {
  return new Promise((resolve, reject) => {
    const deadline = { passed: false };
    const timer = setTimeout(() => {
      deadline.passed = true;
      reject(new Refusal('unavailable', 'the database did not answer in time'));
    }, LIMITS.deadlineMs);
    work(deadline)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
