import type { ErrorCode } from '../model/errors.ts';

/**
 * Why a call failed: one of the API's codes, or one of three for a call that got no proper answer.
 *
 * @example
 * const worthRepeating: FailureCode[] = ['timeout', 'unreachable', 'unavailable', 'overloaded', 'outcome_unknown'];
 */
export type FailureCode = ErrorCode | 'timeout' | 'unreachable' | 'invalid_response';

/**
 * A call that the sidecar refused, or did not answer. A denial is an answer, and never an error.
 *
 * @example
 * try {
 *   await grantgraph.members.put({ group: 'group:staff', member: 'group:everyone' });
 * } catch (error) {
 *   if (error instanceof GrantgraphError && error.code === 'cycle') console.log(error.message);
 *   else throw error;
 * }
 */
export class GrantgraphError extends Error {
  override readonly name = 'GrantgraphError';
  /** Stable, unlike the message. */
  readonly code: FailureCode;
  /** The HTTP status, if there was an answer. */
  readonly status: number | undefined;
  /** The field at fault, such as `/operations/3/role`. */
  readonly pointer: string | undefined;

  constructor(code: FailureCode, message: string, more: { status?: number; pointer?: string; cause?: unknown } = {}) {
    super(message, more.cause === undefined ? undefined : { cause: more.cause });
    this.code = code;
    this.status = more.status;
    this.pointer = more.pointer;
  }
}
