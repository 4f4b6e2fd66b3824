import type { AtLeast } from '../model/schemas/questions.ts';
import { GrantgraphError } from './error.ts';

/** Makes every read see the client's earlier writes, whichever sidecar answers it. */
export class OwnWrites {
  #revision = 0;
  /** The database went back, so `#revision` misses the writes made between then and our noticing. */
  #rewound = false;

  wrote(revision: number): void {
    this.#revision = Math.max(this.#revision, revision);
  }

  async read<Answer extends { revision?: number }>(
    ask: (atLeast: AtLeast | undefined) => Promise<Answer>,
  ): Promise<Answer> {
    if (!this.#rewound) {
      const asked = this.#revision;
      try {
        return await ask(asked === 0 ? undefined : asked);
      } catch (error) {
        if (!(error instanceof GrantgraphError && error.code === 'revision_ahead')) throw error;
        // A database restored from a backup has lost that revision, and would refuse it on every read from now on.
        if (this.#revision === asked) {
          this.#revision = 0;
          this.#rewound = true;
        }
      }
    }
    const answer = await ask('latest');
    if (answer.revision !== undefined) {
      this.wrote(answer.revision);
      this.#rewound = false;
    }
    return answer;
  }
}
