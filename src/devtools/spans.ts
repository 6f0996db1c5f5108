import type { Kind, Place, Span } from '../diagnostics/trace.js';

const lineOf = ({ template, line }: Place): string => `${template}:${line}`;

/** The template lines that the spans came from, each once. */
export const linesOf = (spans: readonly Span[]): string[] => [
  ...new Set(spans.flatMap(({ place }) => (place ? lineOf(place) : []))),
];

/** The same for a reader, such as `posts/index.njk:4, 9`. */
export function placesOf(spans: readonly Span[]): string[] {
  const lines = new Map<string, Set<number>>();
  for (const { place } of spans)
    if (place) lines.set(place.template, (lines.get(place.template) ?? new Set()).add(place.line));
  return [...lines].map(([template, numbers]) => `${template}:${[...numbers].sort((a, b) => a - b).join(', ')}`);
}

export const timeOf = (spans: readonly Span[]): number => spans.reduce((sum, { duration = 0 }) => sum + duration, 0);

/** The nearest span of a kind within which this one began. */
export function enclosing(span: Span, kind: Kind): Span | undefined {
  let outer = span.parent;
  while (outer && outer.kind !== kind) outer = outer.parent;
  return outer;
}
