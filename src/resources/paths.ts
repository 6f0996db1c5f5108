import type { Helpers } from '../helpers/helpers.js';
import { readHelper } from '../helpers/template-calls.js';
import { member, type Readable } from '../templates/protocol.js';

/** The paths of a resource, within the nesting and the namespace of the current request. */
export class Paths implements Readable {
  readonly #h: Helpers;
  readonly #current: () => object;

  /** @internal `current` gives the page's own record, or a new one. */
  constructor(h: Helpers, current: () => object) {
    this.#h = h;
    this.#current = current;
  }

  /** A record's page. Default: the current record's. */
  object(record: object = this.#current()): string {
    return this.#h.path(record, { action: 'show' });
  }

  /** A record's form. */
  edit(record: object = this.#current()): string {
    return this.#h.path(record, { action: 'edit' });
  }

  /** The list. */
  collection(): string {
    return this.#h.path(this.#current(), { action: 'index' });
  }

  /** The form for a new record. */
  new(): string {
    return this.#h.path(this.#current(), { action: 'new' });
  }

  /** The parent's page. */
  parent(): string {
    return this.#h.path(this.#current(), { action: 'parent' });
  }

  [member](name: string | number, args?: unknown[], optional?: boolean): unknown {
    return readHelper(this, {}, name, args, optional);
  }
}
