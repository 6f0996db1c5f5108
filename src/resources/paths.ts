import type { Helpers } from '../helpers/helpers.js';
import { readHelper } from '../helpers/template-calls.js';
import { member, type Readable } from '../templates/protocol.js';

/** The paths of a resource, within the nesting and the namespace of the current request. */
export class Paths implements Readable {
  readonly #h: Helpers;
  readonly #record: object;

  /** @internal `record` is the page's own, or a new one. */
  constructor(h: Helpers, record: object) {
    this.#h = h;
    this.#record = record;
  }

  /** A record's page. Default: the current record's. */
  object(record: object = this.#record): string {
    return this.#h.path(record, { action: 'show' });
  }

  edit(record: object = this.#record): string {
    return this.#h.path(record, { action: 'edit' });
  }

  collection(): string {
    return this.#h.path(this.#record, { action: 'index' });
  }

  new(): string {
    return this.#h.path(this.#record, { action: 'new' });
  }

  parent(): string {
    return this.#h.path(this.#record, { action: 'parent' });
  }

  [member](name: string | number, args?: unknown[], optional?: boolean): unknown {
    return readHelper(this, {}, name, args, optional);
  }
}
