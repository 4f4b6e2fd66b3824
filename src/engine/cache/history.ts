import { type Change, revisionOf } from '../../model/change.ts';
import { LIMITS } from '../../model/limits.ts';
import { type Edit, editsOf } from './entry.ts';

/** A read's or a load's claim on every edit after the revision at which it began. */
export interface Hold {
  readonly stamp: string;
  readonly revision: number;
  /** The edits are gone, because the cache was emptied or the hold was too old. The holder must start again. */
  lost: boolean;
}

const NONE: readonly Edit[] = [];

/** The recent changes, kept only while something that began before them is still running. */
export class History {
  /** Oldest first, since holds are taken at the newest revision. */
  readonly #holds = new Set<Hold>();
  /** By stamp, oldest first. */
  readonly #changes = new Map<string, Change>();
  #size = 0;
  /** The edits by entry. A change is filed only once somebody asks, which during an import nobody may. */
  readonly #edits = new Map<string, Edit[]>();
  readonly #unfiled = new Set<Change>();

  hold(stamp: string): Hold {
    const hold = { stamp, revision: revisionOf(stamp), lost: false };
    this.#holds.add(hold);
    return hold;
  }

  release(hold: Hold): void {
    this.#holds.delete(hold);
    const [oldest] = this.#holds;
    for (const [stamp, change] of this.#changes) {
      if (oldest !== undefined && revisionOf(stamp) > oldest.revision) return;
      this.#forget(change);
    }
  }

  add(change: Change): void {
    if (this.#holds.size === 0) return;
    this.#changes.set(change.stamp, change);
    this.#unfiled.add(change);
    this.#size += change.size;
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
    if (this.#unfiled.size > 0) this.#file();
    return this.#edits.get(key)?.filter((edit) => edit.revision > revision) ?? NONE;
  }

  /** The entries edited after a held revision. */
  keysSince(revision: number): string[] {
    this.#file();
    return [...this.#edits.keys()].filter((key) => this.since(revision, key).length > 0);
  }

  /** Whether a stamp is the hold's own or follows from it, rather than being older or of another database. */
  continues(hold: Hold, stamp: string | undefined): boolean {
    if (hold.lost || stamp === undefined) return false;
    return stamp === hold.stamp || (revisionOf(stamp) > hold.revision && this.#changes.has(stamp));
  }

  #lose(hold: Hold): void {
    hold.lost = true;
    this.release(hold);
  }

  #file(): void {
    for (const change of this.#unfiled) {
      for (const [key, edit] of editsOf(change)) {
        const earlier = this.#edits.get(key);
        if (earlier === undefined) this.#edits.set(key, [edit]);
        else earlier.push(edit);
      }
    }
    this.#unfiled.clear();
  }

  /** Takes the oldest change. */
  #forget(change: Change): void {
    this.#changes.delete(change.stamp);
    this.#size -= change.size;
    if (this.#unfiled.delete(change)) return;
    for (const [key, { revision }] of editsOf(change)) {
      const edits = this.#edits.get(key) ?? [];
      const later = edits.findIndex((edit) => edit.revision > revision);
      if (later < 0) this.#edits.delete(key);
      else edits.splice(0, later);
    }
  }
}
