import type { ParameterizedContext } from 'koa';
import type { MountedAssets } from '../assets/assets.js';
import type { RenderScope } from '../context/render-scope.js';
import { undecorate } from '../decorators/decorator.js';
import type { FormBuilderClass } from '../helpers/forms/form.js';
import type { FormSubject } from '../helpers/forms/subject.js';
import { refuseIgnored } from '../helpers/ignored-arguments.js';
import { canonicalLocale, closestLocale } from '../helpers/locales.js';
import type { FlashMessages, HelperSource, RouteOptions } from '../helpers/source.js';
import type { Translator } from '../helpers/translator.js';
import { recordSubject } from '../input/form-subject.js';
import type { Records } from '../records/index.js';
import { mountPathOf } from '../requests/mount-path.js';
import { nonceOf } from '../requests/nonce.js';
import { Serialiser } from '../responders/serialiser.js';
import { fieldErrorsOf, nameOf } from '../sources/reflection.js';
import { mountPathOfApplication, type RouterLike } from './mounting.js';
import { isOwn, RecordPaths } from './record-paths.js';
import { type RouteTable, tableOf } from './route-table.js';

type PerRequest<T> = T | ((koa: ParameterizedContext) => T | undefined);

export interface HelperSettings {
  /** The routers that paths are built from. Default: the one that routed the request. */
  router?: RouterLike | readonly RouterLike[];
  /** What `h.url()` puts before a path. Default: the request's own protocol and host. */
  baseUrl?: string;
  /** Default: the best of `translations` for the request's Accept-Language, or else `en`. */
  locale?: PerRequest<string>;
  /** Default: UTC. */
  timeZone?: PerRequest<string>;
  /** A subclass of FormBuilder, for every `h.form()`. */
  formBuilder?: FormBuilderClass;
  /** Finds who is signed in, once per request and only if someone asks. Default: `koa.state.user`. */
  currentUser?: (koa: ParameterizedContext, request: { readonly records: Records }) => unknown;
}

/** A class, since V8 keeps an object literal's getter, and all that it can reach, until the next full collection. */
class FormTarget {
  readonly #source: HelperSource;
  readonly #record: object;

  constructor(source: HelperSource, record: object) {
    this.#source = source;
    this.#record = record;
  }

  get action(): string {
    return this.#source.path(this.#record, {});
  }
}

/** What the helpers know of one request. */
export class RequestSource implements HelperSource {
  readonly translator: Translator | undefined;
  readonly defaults: 1 | 2;
  readonly formBuilder: FormBuilderClass | undefined;
  readonly #scope: RenderScope;
  readonly #settings: HelperSettings;
  #paths: RecordPaths | undefined;
  #table: RouteTable | undefined;
  #locale: string | undefined;

  constructor(scope: RenderScope, settings: HelperSettings) {
    this.translator = scope.application.translator;
    this.defaults = scope.application.defaults;
    this.formBuilder = settings.formBuilder;
    this.#scope = scope;
    this.#settings = settings;
  }

  get context(): ParameterizedContext {
    this.#scope.visitor.seenByCode = true;
    return this.#scope.request.koa;
  }

  get baseUrl(): string | undefined {
    const { koa } = this.#scope.request;
    const [given, mountPath] = [this.#settings.baseUrl?.replace(/\/$/, ''), mountPathOf(koa)];
    // Paths have the mount path already.
    if (mountPath && given && new URL(given).pathname.endsWith(mountPath)) return given.slice(0, -mountPath.length);
    return given ?? (koa.host ? `${koa.protocol}://${koa.host}` : undefined);
  }

  get requestUrl(): string {
    return this.#scope.request.koa.originalUrl;
  }

  get restrictsScripts(): boolean {
    return this.#scope.request.koa.res.hasHeader('content-security-policy');
  }

  get locale(): string {
    this.#locale ??= canonicalLocale(this.#setting('locale')) ?? this.#negotiatedLocale();
    return this.#locale;
  }

  get timeZone(): string | undefined {
    return this.#setting('timeZone');
  }

  get currentUser(): unknown {
    return this.#scope.visitor.user(this.#settings.currentUser);
  }

  csrfToken(): string | undefined {
    return this.#scope.visitor.csrfToken();
  }

  flash(): FlashMessages {
    return this.#scope.visitor.flash.read();
  }

  path(target: string | object, options: RouteOptions): string {
    const { koa } = this.#scope.request;
    this.#table ??= tableOf(this.#settings.router ?? koa.router, koa);
    this.#paths ??= new RecordPaths(this.#table, this.#scope);
    const path = this.#paths.to(target, options);
    if (options.linked && this.#table.isDeadLink(koa, path))
      refuseIgnored(this, 'h.link()', path, 'a record that has a page: route its `show`, or use h.linkIf()');
    return path;
  }

  get nonce(): string {
    return nonceOf(this.#scope.request.koa);
  }

  get assets(): MountedAssets | undefined {
    const { application, request } = this.#scope;
    return application.assets?.under(mountPathOfApplication(request.koa));
  }

  serialise(value: unknown): unknown {
    return new Serialiser(this.#scope.h).value(value);
  }

  formSubject(shown: object): FormSubject {
    const record = undecorate(shown);
    const { request, response } = this.#scope;
    return Object.assign(new FormTarget(this, record), recordSubject(shown, record), {
      name: (isOwn(record, this.#scope) ? undefined : nameOf(record)) ?? request.route.resourceName,
      errors: (response.invalid?.value === record ? response.invalid.errors : fieldErrorsOf(record)) ?? {},
    });
  }

  #setting(name: 'locale' | 'timeZone'): string | undefined {
    const setting = this.#settings[name];
    return typeof setting === 'function' ? setting(this.#scope.request.koa) : setting;
  }

  #negotiatedLocale(): string {
    const { koa } = this.#scope.request;
    const offered = this.translator?.locales ?? [];
    if (offered.length < 2) return canonicalLocale(offered[0]) ?? 'en';
    koa.vary('Accept-Language');
    // Where CLDR finds nothing close, the same language in another script is still better than the default.
    const best = closestLocale(koa.acceptsLanguages(), offered) ?? koa.acceptsLanguages([...offered]);
    return canonicalLocale(best || offered[0]) ?? 'en';
  }
}
