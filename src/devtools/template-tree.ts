import type { Span } from '../diagnostics/trace.js';
import { enclosing } from './spans.js';

/** A template under one parent. A partial in a loop is one branch with many spans. */
export interface Branch {
  readonly name: string;
  readonly spans: Span[];
  readonly branches: Branch[];
}

export function treeOf(spans: readonly Span[]): Branch[] {
  const roots: Branch[] = [];
  const branchOf = new Map<Span | undefined, Branch>();
  for (const span of spans) {
    if (span.kind !== 'render') continue;
    const siblings = branchOf.get(enclosing(span, 'render'))?.branches ?? roots;
    let branch = siblings.find(({ name }) => name === span.name);
    if (!branch) {
      branch = { name: span.name, spans: [], branches: [] };
      siblings.push(branch);
    }
    branch.spans.push(span);
    branchOf.set(span, branch);
  }
  return roots;
}
