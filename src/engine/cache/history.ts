import { type Change, revisionOf } from '../../model/change.ts';
import { LIMITS } from '../../model/limits.ts';
import type { Edit } from './entry.ts';

/** A read's or a load's claim on every edit after the revision at which it began. */
export interface Hold {
  readonly stamp: string;
  readonly revision: number;
  /** The edits are gone, because the cache was emptied or the hold was too old. The holder must start again. */
  lost: boolean;
}

const NONE: readonly Edit[] = [];

/** The recent edits, kept only while something that began before them is still running. */
export class History {
  /** Oldest first, since holds are taken at the newest revision. */
  readonly #holds = new Set<Hold>();
  readonly #edits = new Map<string, Edit[]>();
  /** By stamp, oldest first. */
  readonly #changes = new Map<string, { keys: string[]; size: number }>();
  #size = 0;

  hold(stamp: string): Hold {
    const hold = { stamp, revision: revisionOf(stamp), lost: false };
    this.#holds.add(hold);
    return hold;
  }

  release(hold: Hold): void {
    this.#holds.delete(hold);
    this.#trim();
  }

  add({ stamp, size }: Change, edits: [key: string, edit: Edit][]): void {
    if (this.#holds.size === 0) return;
    for (const [key, edit] of edits) {
      const earlier = this.#edits.get(key);
      if (earlier === undefined) this.#edits.set(key, [edit]);
      else earlier.push(edit);
    }
    this.#changes.set(stamp, { keys: edits.map(([key]) => key), size });
    this.#size += size;
    for (const oldest of this.#holds) {
      if (this.#size <= LIMITS.historyDeltas) break;
      this.#lose(oldest);
    }
  }

  clear(): void {
    for (const hold of this.#holds) this.#lose(hold);
  }

  /** The edits to an entry after a held revision, oldest first. */
  since(revision: number, key: string): readonly Edit[] {
    return this.#edits.get(key)?.filter((edit) => edit.revision > revision) ?? NONE;
  }

  /** The entries edited after a held revision. */
  keysSince(revision: number): string[] {
    return [...this.#changes].flatMap(([stamp, { keys }]) => (revisionOf(stamp) > revision ? keys : []));
  }

  /** Whether a stamp is the hold's own or follows from it, rather than being of another database. */
  continues(hold: Hold, stamp: string | undefined): boolean {
    if (hold.lost || stamp === undefined) return false;
    return stamp === hold.stamp || (revisionOf(stamp) > hold.revision && this.#changes.has(stamp));
  }

  #lose(hold: Hold): void {
    hold.lost = true;
    this.release(hold);
  }

  #trim(): void {
    const [oldest] = this.#holds;
    for (const [stamp, { keys, size }] of this.#changes) {
      if (oldest !== undefined && revisionOf(stamp) > oldest.revision) return;
      this.#changes.delete(stamp);
      this.#size -= size;
      const revision = revisionOf(stamp);
      for (const key of new Set(keys)) {
        const later = this.since(revision, key) as Edit[];
        if (later.length === 0) this.#edits.delete(key);
        else this.#edits.set(key, later);
      }
    }
  }
}
