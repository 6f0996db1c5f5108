import { inspect } from 'node:util';
import type { Representation } from './negotiation.js';

export type PageType = 'list' | 'item' | null;

/** What a page takes from its route. */
export interface PageRoute {
  readonly action: string;
  readonly type: PageType;
  readonly controllerName: string;
  readonly resourceName: string;
  readonly namespace?: string | undefined;
}

type Namer = { readonly controller: { pageName(): string } };

/** Describes the page being answered. Templates see it as `page`. */
export class Page {
  readonly action: string;
  /** Whether the action shows a list or one item; `null` if it is listed as neither. */
  readonly type: PageType;
  readonly controllerName: string;
  readonly resource: { readonly name: string; readonly type: PageType };
  /** The route's `id`, until an action assigns another. */
  id: string | number | null;
  /** Yours to set, for a variant of the page such as `preview`. */
  mode: string | null = null;
  readonly #namespace: string | null;
  readonly #representation: Representation;
  readonly #namer: Namer;

  /** @internal */
  constructor(route: PageRoute, id: string | null, representation: Representation, namer: Namer) {
    const { action, type, controllerName, resourceName, namespace } = route;
    this.action = action;
    this.type = type;
    this.controllerName = controllerName;
    this.resource = { name: resourceName, type };
    this.id = id;
    this.#representation = representation;
    this.#namespace = namespace ?? null;
    this.#namer = namer;
  }

  /** Such as `show_post_item`. It is asked of the controller's `pageName()` at each read. */
  get name(): string {
    return this.#namer.controller.pageName();
  }

  /** The controller's `static namespace`, such as `admin`, or null. */
  get namespace(): string | null {
    return this.#namespace;
  }

  /** The format of the answer, such as `html` or `json`. */
  get format(): string {
    return this.#representation.name;
  }

  /** The API version of the answer, or null. */
  get version(): string | null {
    return this.#representation.version;
  }

  toJSON(): object {
    return { name: this.name, ...(this as object) };
  }

  [inspect.custom](): object {
    return this.toJSON();
  }
}
