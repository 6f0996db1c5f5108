import { unawaitedMarkup } from '../../errors/templates.js';
import { behindProxy, type MaybeProxy } from '../protocol.js';
import type { Node } from '../syntax.js';
import type { Template } from '../template.js';
import { type Begun, finish } from './bodies.js';
import type { Context, Variables } from './context.js';
import type { Coroutine } from './run.js';

type Body = (context: Context, args: unknown[], keywords: Variables) => Coroutine;

const noKeywords: Variables = Object.freeze({});

/** Nunjucks passes keyword arguments as a last object with this mark. */
export function isKeywords(value: unknown): value is Variables {
  if (typeof value !== 'object' || value === null) return false;
  // Asking a decorator for its own properties is slow.
  return (value as MaybeProxy)[behindProxy] === undefined && Object.hasOwn(value, '__keywords');
}

/** The definition of a `{% macro %}`, and the variables that it sees. */
export interface MacroClosure {
  readonly body: Node;
  readonly template: Template;
  readonly context: Context;
}

const closureKey = Symbol('closure');

export function closureOf(value: unknown): MacroClosure | undefined {
  return typeof value === 'function' ? Reflect.get(value, closureKey) : undefined;
}

export function defineMacro(name: string, run: Body, body: Node, template: Template, context: Context): unknown {
  const macro: { (): unknown; [closureKey]?: MacroClosure } = makeMacro(name, run, context);
  macro[closureKey] = { body, template, context };
  return macro;
}

/** A macro as a function, which JavaScript may call too. It returns a promise only if its body has to wait. */
export function makeMacro(name: string, body: Body, context: Context): (...args: unknown[]) => unknown {
  return (...args) => {
    const keywords = args.length > 0 && isKeywords(args.at(-1)) ? (args.pop() as Variables) : noKeywords;
    const html = context.run.start(body(context, args, keywords));
    return typeof html === 'string' ? context.markup(html) : pendingMarkup(html, name, context);
  };
}

/** The same for the body of a `call` block that takes no arguments. */
export function makeCaller(body: () => Begun, context: Context): () => unknown {
  return () => {
    const html = finish(body(), context.run);
    return typeof html === 'string' ? context.markup(html) : pendingMarkup(html, 'caller', context);
  };
}

function pendingMarkup(html: Promise<string>, name: string, context: Context): Promise<unknown> {
  const pending = html.then((text) => context.markup(text));
  // Code that takes the promise for text gets an error, and no page gets "[object Promise]".
  function refuse(): never {
    pending.catch(() => {});
    throw unawaitedMarkup(`${name}()`);
  }
  pending.toString = refuse;
  return pending;
}
