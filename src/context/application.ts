import type { Knex } from 'knex';
import type { Assets } from '../assets/assets.js';
import type { Registry } from '../decorators/registry.js';
import type { Helpers } from '../helpers/helpers.js';
import type { Translator } from '../helpers/translator.js';
import type { Limits } from '../requests/limits.js';
import type { Format } from '../responders/formats/format.js';
import type { Responder } from '../responders/reply.js';
import type { Api } from '../responders/versions.js';
import type { Fragment } from '../templates/tags/cache.js';
import type { TemplateCache } from '../templates/template-cache.js';
import type { RenderScope } from './render-scope.js';

/** What `exposer()` was given, as requests need it. Two applications share none of it. */
export interface Application {
  readonly templates: TemplateCache;
  readonly db: Knex | undefined;
  readonly defaults: 1 | 2;
  readonly strict: boolean;
  /** Milliseconds that one exposure may take. */
  readonly timeout: number;
  readonly production: boolean;
  readonly limits: Limits;
  readonly assets: Assets | undefined;
  readonly decorators: Registry;
  /** The classes that `exposer()` was given, for the previews. */
  readonly components: readonly object[];
  readonly formats: Readonly<Record<string, Format>>;
  readonly api: Api | undefined;
  readonly responders: readonly Responder[];
  readonly translator: Translator | undefined;
  readonly fragments: { render(scope: RenderScope, fragment: Fragment): Promise<string> };
  helpersFor(scope: RenderScope): Helpers;
}
