import type nunjucks from 'nunjucks';
import type { Template } from './template.js';

/** The name of the extension, by which the compiler knows the tag's nodes. */
export const cacheTagName = 'koa-context-exposer/cache';

/** One use of `{% cache %}`, as the renderer hands it to whoever keeps fragments. */
export interface Fragment {
  readonly template: Template;
  /** Tells the tags of one template apart. */
  readonly position: number;
  /** Whether its body may read variables that its key does not name. */
  readonly readsVariables: boolean;
  readonly args: unknown[];
  render(): string | Promise<string>;
}

interface Parser {
  nextToken(): { value: string };
  parseSignature(tolerant: null, noParens: true): unknown;
  advanceAfterBlockEnd(name?: string): void;
  parseUntilBlocks(name: string): unknown;
}

/** Teaches an environment to parse `{% cache key, ttl=60 %}…{% endcache %}`, unless it has a tag of that name. */
export function addCacheTag(environment: nunjucks.Environment): void {
  const { extensionsList } = environment as unknown as { extensionsList: { tags?: string[] }[] };
  if (extensionsList.some(({ tags }) => tags?.includes('cache'))) return;
  const extension = {
    tags: ['cache'],
    autoescape: false,
    parse(parser: Parser, nodes: { CallExtension: new (...args: unknown[]) => unknown }): unknown {
      const { value } = parser.nextToken();
      const args = parser.parseSignature(null, true);
      parser.advanceAfterBlockEnd(value);
      const body = parser.parseUntilBlocks('endcache');
      parser.advanceAfterBlockEnd();
      return new nodes.CallExtension(extension, 'run', args, [body]);
    },
    // Only stock Nunjucks calls this, if the application still renders with it too. It caches nothing.
    run: (...args: unknown[]) => (args.at(-1) as () => string)(),
  };
  environment.addExtension(cacheTagName, extension);
}
