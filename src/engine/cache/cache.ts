import { LRUCache } from 'lru-cache';
import { type Change, revisionOf } from '../../model/change.ts';
import { Entry, editsOf } from './entry.ts';
import { History } from './history.ts';

/** A large derived value, such as the sorted references of a list that is being paged. */
export interface Memo {
  readonly value: unknown;
  readonly bytes: number;
  /** The entries that it was computed from. An edit to any of them removes it. */
  readonly keys: ReadonlySet<string>;
  /** Their tables, so that recalling it counts as a hit in each. */
  readonly tables: number;
  /** It is right from this revision on, and between these two instants. */
  readonly revision: number;
  readonly from: number;
  readonly until: number;
}

/** A small derived value, such as the groups of a user who is being checked again and again. */
export interface Note extends Pick<Memo, 'value' | 'tables' | 'from' | 'until'> {
  readonly keys: readonly string[];
}

const MAX_NOTES = 256;

/** Every change is compared with every memo, so they are few. They also leave most of the space to entries. */
const MAX_MEMOS = 128;
const MEMO_SHARE = 0.2;

/**
 * A part of the graph, always at exactly one revision: a change edits the entries that it names, in one
 * synchronous step, and leaves the rest alone. When full, it drops what was used least recently.
 */
export class Cache {
  readonly history: History = new History();
  readonly maxBytes: number;
  stamp = '';
  revision = 0;
  evictions = 0;

  readonly #items: LRUCache<string, Entry | Memo>;
  readonly #memos = new Map<string, Memo>();
  #memoBytes = 0;
  /** Right for the current revision only. They are cheap to make again, so any change drops them all. */
  readonly #notes = new Map<string, Note>();

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
    this.#items = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (item) => item.bytes,
      dispose: (item, key, reason) => {
        if (reason === 'evict') this.evictions++;
        if (!(item instanceof Entry) && this.#memos.delete(key)) this.#memoBytes -= item.bytes;
      },
    });
  }

  get bytes(): number {
    return this.#items.calculatedSize;
  }

  entry(key: string): Entry | undefined {
    return this.#items.get(key) as Entry | undefined;
  }

  /** Takes an entry that is right for the current revision. */
  add(key: string, entry: Entry): void {
    if (!this.#items.has(key)) this.#items.set(key, entry);
  }

  memo(key: string): Memo | undefined {
    return this.#memos.size === 0 ? undefined : (this.#items.get(key) as Memo | undefined);
  }

  remember(key: string, memo: Memo): void {
    this.#items.delete(key);
    for (const oldest of this.#memos.keys()) {
      if (this.#memos.size < MAX_MEMOS && this.#memoBytes + memo.bytes <= this.maxBytes * MEMO_SHARE) break;
      this.#items.delete(oldest);
    }
    if (!this.#items.set(key, memo).has(key)) return;
    this.#memos.set(key, memo);
    this.#memoBytes += memo.bytes;
  }

  note(key: string): Note | undefined {
    return this.#notes.get(key);
  }

  takeNote(key: string, note: Note): void {
    if (this.#notes.size >= MAX_NOTES) this.#notes.clear();
    this.#notes.set(key, note);
  }

  /** Takes the change that follows the current revision. */
  apply(change: Change): void {
    const edits = this.#items.size === 0 ? [] : [...editsOf(change)];
    const edited = new Map<string, Entry>();
    for (const [key, edit] of edits) {
      const entry = this.#items.peek(key) as Entry | undefined;
      if (entry === undefined) continue;
      entry.apply(edit);
      edited.set(key, entry);
    }
    // lru-cache measures an item only when it is put in.
    for (const key of edited.keys()) this.#items.delete(key);
    for (const [key, entry] of edited) this.#items.set(key, entry);

    for (const [key, memo] of this.#memos) {
      if (edits.some(([editedKey]) => memo.keys.has(editedKey))) this.#items.delete(key);
    }
    this.#notes.clear();
    this.history.add(change);
    this.stamp = change.stamp;
    this.revision = revisionOf(change.stamp);
  }

  /** Forgets everything, and goes on from another state. */
  reset(stamp: string): void {
    this.#items.clear();
    this.#notes.clear();
    this.history.clear();
    this.stamp = stamp;
    this.revision = revisionOf(stamp);
  }
}
