import { GrantgraphError } from '../client/index.ts';
import { type Place, PolicyError } from './faults.ts';

/** If the sidecar refused one item of a write or a batch, the same refusal at that item's row. */
export function atRow(error: unknown, rows: readonly Place[]): unknown {
  if (!(error instanceof GrantgraphError)) return error;
  const row = rows[Number(/^\/(?:operations|checks)\/(\d+)/.exec(error.pointer ?? '')?.[1])];
  return row === undefined ? error : new PolicyError([{ file: row.file, line: row.line, cause: error.message }]);
}
