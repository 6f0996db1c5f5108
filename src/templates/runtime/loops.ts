import { mistakenForLists } from '../mistaken-lists.js';
import { behindProxy, identityOf, isLazyList, items, type MaybeProxy, whenReady } from '../protocol.js';
import type { Context } from './context.js';
import { read } from './members.js';
import { type Awaitable, gather, settleItems } from './promises.js';
import { type Coroutine, holdFailure, type Run } from './run.js';

/** What a `for` goes through. With `unpacks`, an object gives its keys and values. */
export function loopItems(value: unknown, unpacks: boolean, { run }: Context): Awaitable<ArrayLike<unknown>> {
  const list = (value as MaybeProxy | null | undefined)?.[behindProxy] ?? value;
  return isLazyList(list) ? list[items]() : otherItems(value, unpacks, run);
}

function otherItems(value: unknown, unpacks: boolean, run: Run): Awaitable<ArrayLike<unknown>> {
  return whenReady(gather(value, run), (source) => {
    if (!source) return [];
    const list =
      typeof source === 'object' && !Array.isArray(source) && Symbol.iterator in source
        ? Array.from(source as Iterable<unknown>)
        : source;
    if (!Array.isArray(list)) {
      if (unpacks) return entriesOf(list);
      const mistake = mistakenForLists.get(identityOf(list) as object);
      if (mistake) throw mistake();
      return list as ArrayLike<unknown>;
    }
    for (const item of list) holdFailure(item);
    return list;
  });
}

function entriesOf(object: object): [string, unknown][] {
  const entries: [string, unknown][] = [];
  for (const key in object) {
    const value = read(object, key);
    holdFailure(value);
    entries.push([key, value]);
  }
  return entries;
}

/** The value of `loop`. Like Nunjucks, it is one object for the whole loop. */
export function loopState(previous: unknown, index: number, length: number): object {
  const loop = (previous || {
    index: 0,
    index0: 0,
    revindex: 0,
    revindex0: 0,
    first: true,
    last: true,
    length,
  }) as Record<string, unknown>;
  loop.index = index + 1;
  loop.index0 = index;
  loop.revindex = length - index;
  loop.revindex0 = length - index - 1;
  loop.first = index === 0;
  loop.last = index === length - 1;
  loop.length = length;
  return loop;
}

/** `asyncAll`: starts every iteration, and joins what they print in order. */
export function parallelLoop(
  length: number,
  iteration: (index: number) => Coroutine,
  { run }: Context,
): Awaitable<string> {
  const iterations = Array.from({ length }, (_item, index) => {
    const html = run.start(iteration(index));
    holdFailure(html);
    return html;
  });
  return whenReady(settleItems(iterations, run), (parts) => parts.join(''));
}
