import { member, type Readable } from '../protocol.js';
import { type Begun, finish } from './bodies.js';
import type { Context } from './context.js';
import { read } from './members.js';

type Body = () => Begun;

/** What a partial knows as `slots`. Reading one renders it, with its caller's variables. */
export class Slots implements Readable {
  readonly #context: Context;
  readonly #names: readonly (string | number)[];
  readonly #bodies: readonly (Body | undefined)[];

  constructor(context: Context, names: readonly string[], bodies: readonly (Body | undefined)[]) {
    this.#names = names;
    this.#context = context;
    this.#bodies = bodies;
  }

  has(name: string | number): boolean {
    return this.#bodyOf(name) !== undefined;
  }

  [member](name: string | number): unknown {
    const body = this.#bodyOf(name);
    if (body === undefined) return undefined;
    const context = this.#context;
    const html = finish(body(), context.run);
    return typeof html === 'string' ? context.markup(html) : html.then(context.markup.bind(context));
  }

  #bodyOf(wanted: string | number): Body | undefined {
    const names = this.#names;
    for (let index = 0; index < names.length; index++) if (names[index] === wanted) return this.#bodies[index];
    return undefined;
  }
}

/** `slots.name` where a template only asks whether it is there. `slots` may be an application's own variable. */
export function askSlot(slots: unknown, name: string, optional: boolean): unknown {
  if (slots instanceof Slots) return slots.has(name) || undefined;
  return read(slots, name, optional);
}
