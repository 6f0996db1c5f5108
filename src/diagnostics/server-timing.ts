import type { Trace } from './trace.js';

/** A `Server-Timing` value. It holds totals only: names and SQL are not for every client to see. */
export function serverTiming({ totals }: Trace, elapsed: number): string {
  const parts = [...totals].map(([kind, { count, duration }]) => `${kind};dur=${duration.toFixed(1)};desc="${count}"`);
  return [...parts, `total;dur=${elapsed.toFixed(1)}`].join(', ');
}
