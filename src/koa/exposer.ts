import { resolve } from 'node:path';
import type { Middleware, ParameterizedContext } from 'koa';
import nunjucks from 'nunjucks';
import { Assets } from '../assets/assets.js';
import { factoriesByTemplate } from '../components/registry.js';
import type { Application } from '../context/application.js';
import { warnOfIgnored } from '../declarations/ignored.js';
import { decorateFilter } from '../decorators/filter.js';
import { Registry } from '../decorators/registry.js';
import { checkOptions, invalidOption } from '../errors/options.js';
import { FragmentCache } from '../fragments/fragment-cache.js';
import { Helpers } from '../helpers/helpers.js';
import type { RegisteredHelpers, RegisteredUser } from '../helpers/register.js';
import { createTranslator } from '../helpers/translator.js';
import { defaultLimits } from '../requests/limits.js';
import { builtInFormats } from '../responders/formats/built-in.js';
import { readApi } from '../responders/versions.js';
import { internalsOf } from '../templates/environment.js';
import { addCacheTag } from '../templates/tags/cache.js';
import { TemplateCache } from '../templates/template-cache.js';
import { bareExchange, blankContext } from './bare-exchange.js';
import { checkExposerOptions, type ExposerOptions, offlineRules } from './options.js';
import { pipeline } from './pipeline.js';
import { RequestSource } from './request-source.js';
import { offerUser } from './user-lookup.js';

export interface OfflineOptions {
  baseUrl?: string;
  locale?: string;
  timeZone?: string;
  currentUser?: object;
}

/** The middleware, and the parts of the application that it made. */
export interface Exposer extends Middleware {
  /** Add filters, globals and tags here. */
  readonly environment: nunjucks.Environment;
  /** Helpers for a mail, a job or a test. Pass them to `decorate()` and `renderCtx()`. */
  helpers(options?: OfflineOptions): RegisteredHelpers;
  /** For middleware: who is signed in. After this, `koa.state.user` and `h.currentUser` give it with no wait. */
  currentUser(koa: ParameterizedContext): Promise<RegisteredUser | null | undefined>;
}

declare module 'koa' {
  interface ExtendableContext {
    /** Renders a template as koa-views does, with `state` and `locals` as its variables. */
    render(name: string, locals?: object): Promise<string>;
  }
}

/** Keys under which the middleware keeps its application and its options, for the tools. */
export const applicationKey: unique symbol = Symbol('application');
export const optionsKey: unique symbol = Symbol('options');

/**
 * Sets up one application. Mount it before the routes.
 *
 * @example
 * ```ts
 * import Koa from 'koa';
 * import { exposer } from 'koa-context-exposer';
 *
 * new Koa().use(exposer({ views: 'views', defaults: 2 }));
 * ```
 */
export function exposer(options: ExposerOptions = {}): Exposer {
  checkExposerOptions(options);
  for (const Class of options.decorators ?? []) warnOfIgnored('decorator', Class);
  for (const Class of options.components ?? []) warnOfIgnored('component', Class);
  const environment = environmentFor(options);
  const application = applicationFor(options, environment);
  const middleware = pipeline(application, options);

  function helpers(given: OfflineOptions = {}): RegisteredHelpers {
    checkOptions('helpers()', given, offlineRules);
    const settings = { ...options, ...given, currentUser: () => given.currentUser };
    for (const name of ['locale', 'timeZone'] as const)
      if (typeof settings[name] === 'function') settings[name] = undefined;
    const helpersFor: Application['helpersFor'] = (scope) =>
      new (options.helpers ?? Helpers)(
        Object.assign(new RequestSource(scope, settings), { csrfToken: () => undefined }),
      );
    return bareExchange({ ...application, helpersFor }, blankContext()).h;
  }

  async function currentUser(koa: ParameterizedContext): Promise<RegisteredUser | null | undefined> {
    if (!options.currentUser) return koa.state.user;
    return offerUser(koa, application, options.currentUser).get() as Promise<RegisteredUser>;
  }

  return Object.assign(middleware, {
    environment,
    helpers,
    currentUser,
    [applicationKey]: application,
    [optionsKey]: options,
  });
}

function applicationFor(options: ExposerOptions, environment: nunjucks.Environment): Application {
  const production = process.env.NODE_ENV === 'production';
  const { db, defaults = 1, strict = true, timeout = 30_000, translations, api, responders = [] } = options;
  const { components = [] } = options;
  const decorators = new Registry(options.decorators ?? []);
  const limits = Object.entries(options.limits ?? {}).filter(([, limit]) => limit !== undefined);
  return {
    templates: new TemplateCache(internalsOf(environment), {
      ...options,
      timeout,
      components: factoriesByTemplate(components, internalsOf(environment), options.extension ?? 'njk'),
      reload: !production,
      tracksPlaces: options.devtools,
    }),
    db,
    defaults,
    strict,
    timeout,
    production,
    limits: { ...defaultLimits, ...Object.fromEntries(limits) },
    assets: options.assets === undefined ? undefined : new Assets(options.assets, production),
    decorators,
    components,
    translator: translations ? createTranslator(translations) : undefined,
    formats: { ...builtInFormats, ...options.formats },
    api: api && readApi(api, decorators),
    responders,
    fragments: new FragmentCache(options.fragments),
    helpersFor: (scope) => new (options.helpers ?? Helpers)(new RequestSource(scope, options)),
  };
}

function environmentFor({ views, environment: own }: ExposerOptions): nunjucks.Environment {
  if ((own === undefined) === (views === undefined)) {
    throw invalidOption('exposer()', 'views', views, 'either `views` or `environment`');
  }
  const folders = [views ?? []].flat().map((folder) => resolve(folder));
  const environment = own ?? new nunjucks.Environment(new nunjucks.FileSystemLoader(folders), { autoescape: true });
  if (!internalsOf(environment).filters.decorate) environment.addFilter('decorate', decorateFilter);
  addCacheTag(environment);
  return environment;
}
