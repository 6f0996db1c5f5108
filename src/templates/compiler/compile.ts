import { templateSyntax } from '../../errors/templates.js';
import type { Environment } from '../environment.js';
import { parse } from '../parser.js';
import { runtime } from '../runtime/index.js';
import { descendants, type List, templateNamedBy } from '../syntax.js';
import { slotsOf } from '../tags/slot.js';
import type { CompiledTemplate, Template } from '../template.js';
import type { TemplateCache } from '../template-cache.js';
import { TemplateError } from '../template-error.js';
import { Compilation, quote } from './compilation.js';
import { append, coroutine } from './coroutine.js';
import { caller } from './macros.js';
import { prelude } from './prelude.js';
import { LexicalScope } from './scope.js';
import { statement } from './statements.js';

/** Turns a template into JavaScript. With `part` 'prelude', its root only prepares for a single block. */
export function compile(template: Template, templates: TemplateCache, part: 'whole' | 'prelude'): CompiledTemplate {
  const tree = parseOrExplain(template, templates.environment);
  const unit = new Compilation(template.name, templates, tree, { statement, caller, slots: slotsOf });
  const scope = new LexicalScope(unit, 'root', [tree]);
  const root = rootCoroutine(tree, scope, part);
  const plan = unit.planOf(scope.certainIn(tree));
  const blocks = part === 'whole' ? blockCoroutines(tree, unit) : [];
  const byName = (field: 'code' | 'plan'): string =>
    `new Map([${blocks.map((block) => `[${quote(block.name)}, ${block[field]}]`).join(',\n')}])`;
  const source = `'use strict';
const { ${Object.keys(runtime).join(', ')} } = runtime;
const frame = undefined, itemName = undefined, item = undefined;
${unit.declarations}
return {
uses: ${quote(descendants(tree).flatMap(templateNamedBy))},
root: ${root},
plan: ${plan},
blocks: ${byName('code')},
blockPlans: ${byName('plan')},
};`;
  return new Function('runtime', 'template', 'places', 'helpers', source)(runtime, template, unit.places, unit.helpers);
}

function parseOrExplain({ name, source }: Template, environment: Environment): List {
  try {
    return parse(source, environment);
  } catch (error) {
    const { message, lineno, colno } = error as Error & { lineno?: number; colno?: number };
    // The parser gives no position at the end of the source, and there it sometimes trips over a missing token.
    const reason = error instanceof TypeError && /of null/.test(message) ? 'unexpected end of file' : message;
    const lines = source.split('\n');
    const place = lineno
      ? { line: lineno, column: colno ?? 1 }
      : { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
    throw new TemplateError(templateSyntax(reason), { template: name, ...place });
  }
}

function rootCoroutine(tree: List, scope: LexicalScope, part: 'whole' | 'prelude'): string {
  const notice = scope.unit.rebindsCtx ? 'context.run.ctxRebound = true;\n' : '';
  const body = part === 'whole' ? scope.coroutineBody(tree) : prelude(tree, scope);
  const layout = append(`context.run.enter(layout, layout.${part}.root(context, frame))`);
  const handOver = `if (layout !== undefined) {\nat = extendsAt;\nout = '';\n${layout}}\n`;
  return coroutine('context, frame', `let layout, extendsAt;\n${notice}${scope.declarations}${body}${handOver}`);
}

function blockCoroutines(tree: List, unit: Compilation): { name: string; code: string; plan: string }[] {
  const seen = new Set<string>();
  return descendants(tree)
    .filter((node) => node.typename === 'Block')
    .map((node) => {
      const block = node.name.value;
      if (seen.has(block)) unit.fail(`Block "${block}" defined more than once`, node);
      seen.add(block);
      const scope = new LexicalScope(unit, 'block', [node.body], { block });
      const body = scope.coroutineBody(node.body);
      const code = coroutine('context, frame', `let inherited;\n${scope.declarations}${body}`);
      return { name: block, code, plan: unit.planOf(scope.certainIn(node.body)) };
    });
}
