import { resolve } from 'node:path';
import type { Knex } from 'knex';
import type { Middleware } from 'koa';
import nunjucks from 'nunjucks';
import type { Application } from '../context/application.js';
import { checkOptions, invalidOption, isNames, type OptionRule, rules } from '../errors/options.js';
import { internalsOf } from '../templates/environment.js';
import { Library } from '../templates/library.js';
import { isEnvironment, type RendererOptions, rendererRules } from '../templates/renderer.js';
import { LegacyViews } from './legacy-views.js';
import { mount } from './mounting.js';

export interface ExposerOptions extends Omit<RendererOptions, 'reload'> {
  /** The folder of the templates, or several to search in order. Autoescape is on. */
  views?: string | readonly string[];
  /** The application's own Nunjucks environment, in place of `views`. */
  environment?: nunjucks.Environment;
  /** What controllers get as `this.db`. */
  db?: Knex;
  /** With `false`, an unknown name on `ctx` reads as undefined. Default: true. */
  strict?: boolean;
  /** Milliseconds that one exposure may take. Default: 30,000. */
  timeout?: number;
}

/** The middleware, and the parts of the application that it made. */
export interface Exposer extends Middleware {
  /** Add filters, globals and tags here. */
  readonly environment: nunjucks.Environment;
}

declare module 'koa' {
  interface ExtendableContext {
    /** Renders a template as koa-views does, with `state` and `locals` as its variables. */
    render(name: string, locals?: object): Promise<string>;
  }
}

const longestTimer = 2 ** 31 - 1;

const optionRules = {
  views: [(value) => typeof value === 'string' || isNames(value), 'a folder, or an array of folders'],
  environment: [isEnvironment, 'a nunjucks.Environment'],
  db: [(value) => typeof value === 'function' && 'client' in value, 'a knex instance'],
  strict: rules.boolean,
  timeout: [
    (value) => rules.count[0](value) && (value as number) <= longestTimer,
    `milliseconds, from 1 to ${longestTimer}`,
  ],
  extension: rendererRules.extension,
  maxDepth: rendererRules.maxDepth,
} satisfies Record<keyof ExposerOptions, OptionRule>;

/** Sets up one application. Mount it before the routes. */
export function exposer(options: ExposerOptions): Exposer {
  checkOptions('exposer()', options, optionRules);
  const environment = environmentFor(options ?? {});
  const production = process.env.NODE_ENV === 'production';
  const { db, strict = true, timeout = 30_000 } = options;
  const library = new Library(internalsOf(environment), { ...options, reload: !production });
  const application: Application = { library, db, strict, timeout, production };
  const legacyViews = new LegacyViews(library);

  const middleware: Middleware = (koa, next) => {
    mount(koa, application);
    legacyViews.attach(koa);
    return next();
  };
  return Object.assign(middleware, { environment });
}

function environmentFor({ views, environment }: ExposerOptions): nunjucks.Environment {
  if (environment && views === undefined) return environment;
  if (environment || views === undefined) {
    throw invalidOption('exposer()', 'views', views, 'either `views` or `environment`');
  }
  const folders = [views].flat().map((folder) => resolve(folder));
  return new nunjucks.Environment(new nunjucks.FileSystemLoader(folders), { autoescape: true });
}
