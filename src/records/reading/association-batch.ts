import { conventionalField } from '../model.js';
import type { Association, Link } from './query.js';

/** Loads a value for each of some owners' keys, and gives a way to look one up by the key and its place in the list. */
export type BatchLoader<V> = (keys: readonly unknown[]) => Promise<(key: unknown, index: number) => V>;

/**
 * After this many different reads of one association, a new one is shared only once a second record asks for it.
 * A condition that differs for each record, or a write between reads, would otherwise load n × n rows.
 */
const trustedReads = 8;

/** One owner's value. */
class Entry {
  value: unknown;
  /** Set while the load is under way. */
  loading: Promise<void> | undefined;
}

type Entries = Map<unknown, Entry>;

/** What the records of one result have read through one association. */
export class AssociationBatch {
  readonly #association: Association;
  readonly #next: AssociationBatch | undefined;
  #version = -1;
  #reads = 0;
  /** What was asked last, and its entries by owner's key. Most associations are asked one thing. */
  #batchKey: string | undefined;
  #entries: Entries | undefined;
  #earlier: Map<string, Entries> | undefined;

  constructor(association: Association, next: AssociationBatch | undefined) {
    this.#association = association;
    this.#next = next;
  }

  /** The value for one owner. Unless `alone`, a miss loads the values of its siblings too. */
  static read<V>(link: Link, batchKey: string, load: BatchLoader<V>, alone = false): V | Promise<V> {
    const { result, association, key } = link;
    let batch = result.batches;
    while (batch && batch.#association !== association) batch = batch.#next;
    if (!batch) batch = result.batches = new AssociationBatch(association, result.batches);

    const entries = batch.#entriesFor(batchKey, result.gateway.version);
    const entry =
      entries.get(key) ?? start(link, entries, load, !alone && (entries.size > 0 || batch.#reads++ < trustedReads));
    return (entry.loading ? valueAfter(entry.loading, entry) : entry.value) as V | Promise<V>;
  }

  #entriesFor(batchKey: string, version: number): Entries {
    if (this.#version !== version) {
      this.#version = version;
      this.#batchKey = this.#earlier = undefined;
    }
    if (batchKey !== this.#batchKey) {
      if (this.#batchKey !== undefined) this.#earlier = (this.#earlier ?? new Map()).set(this.#batchKey, this.#entries);
      this.#batchKey = batchKey;
      this.#entries = this.#earlier?.get(batchKey) ?? new Map();
    }
    return this.#entries as Entries;
  }
}

const valueAfter = (loading: Promise<void>, entry: Entry) => loading.then(() => entry.value);

/** Begins to load the link's value, and if it is `shared`, those of the siblings that have none. Gives its entry. */
function start<V>({ result, association, key }: Link, entries: Entries, load: BatchLoader<V>, shared: boolean): Entry {
  const { ownerColumn, ownerType } = association;
  const [keys, added]: [unknown[], Entry[]] = [[], []];
  const add = (one: unknown): void => {
    const entry = new Entry();
    entries.set(one, entry);
    keys.push(one);
    added.push(entry);
  };
  add(key);
  for (const record of shared ? result.records : []) {
    const sibling = conventionalField(record, ownerColumn);
    if (sibling === null || sibling === undefined || entries.has(sibling)) continue;
    if (!ownerType || conventionalField(record, ownerType.column) === ownerType.name) add(sibling);
  }

  const loading = load(keys).then(
    (valueFor) => {
      added.forEach((entry, index) => {
        entry.value = valueFor(keys[index], index);
        entry.loading = undefined;
      });
    },
    (error) => {
      for (const one of keys) entries.delete(one);
      throw error;
    },
  );
  for (const entry of added) entry.loading = loading;
  return added[0] as Entry;
}
