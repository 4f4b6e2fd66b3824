import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, type Database } from './database.ts';
import { queriesIn } from './queries.ts';

/** The storage format that this release reads and writes. `cypher/migrations/N/` leads from format N - 1 to N. */
export const FORMAT = 1;

export class NewerFormat extends Error {
  constructor(format: number) {
    super(`the database has storage format ${format}, and this grantgraph knows only up to ${FORMAT}: upgrade it`);
  }
}

/**
 * Several sidecars may run this at once: each statement is idempotent, the last of each folder sets the format,
 * and one that collides with its twin is repeated.
 */
export async function migrate(database: Database, from: number): Promise<void> {
  for (let format = from + 1; format <= FORMAT; format++) {
    for (const query of queriesIn(`migrations/${format}/`)) {
      for (let attempt = 1; ; attempt++) {
        try {
          await database.run(query, {}, { on: 'leader', timeoutMs: 15_000 });
          break;
        } catch (error) {
          if (attempt === 10 || !/TransientError|\.Schema\./.test(codeOf(error))) throw error;
          await sleep(Math.random() * 100 * attempt);
        }
      }
    }
  }
}
