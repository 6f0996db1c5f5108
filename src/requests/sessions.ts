import { randomBytes } from 'node:crypto';
import type Koa from 'koa';
import type { Middleware, ParameterizedContext } from 'koa';
import { noSessionKeys, sessionTooLarge } from '../errors/requests.js';
import libraries from '../libraries/on-demand.cjs';
import { unnoticed } from './personal.js';
import { type Session, serialise, takeBack } from './session-contents.js';
import { isSessionMiddleware, meetsSessionMiddleware } from './session-middleware.js';
import { watched, watchSessionOn } from './session-watch.js';
import { compareSignaturesQuickly } from './signatures.js';

const cookieName = 'koa.sess';

/** Browsers drop a cookie whose name and value are longer, and tell no one. */
const cookieSize = 4096;

/** On a request that passed `exposer()` with no session of the application's own: what saves it, once it is used. */
const stateKey = Symbol('session');

type Context = ParameterizedContext & { [stateKey]?: Middleware | 'unused' };

const provided = new WeakMap<Koa, boolean>();

/** Gives a request `koa.session`, unless the application has its own. koa-session is loaded at the first use. */
export function offerSession(koa: Context, production: boolean): void {
  let ours = provided.get(koa.app);
  if (ours === undefined) {
    ours = !('session' in koa || koa.app.middleware.some(isSessionMiddleware));
    provided.set(koa.app, ours);
    if (ours) install(koa, production);
    else watchSessionOn(koa.app.context);
  }
  if (ours) koa[stateKey] ??= 'unused';
  watchOwnSession(koa);
}

/** For middleware that puts a session on each request, which it may do before `exposer()` or after it. */
export function watchOwnSession(koa: Context): void {
  if (Object.hasOwn(koa, 'session')) watchSessionOn(koa);
}

const isOurs = (koa: Context): boolean => koa[stateKey] !== undefined && !meetsSessionMiddleware(koa);

function install(first: Context, production: boolean): void {
  const { app } = first;
  const hadKeys = Boolean(app.keys);
  if (!production) app.keys ??= [randomBytes(32).toString('base64')];
  // Middleware that has read a cookie has made this request's jar already, with no keys.
  if (app.keys && !hadKeys) Reflect.set(first, 'cookies', undefined);
  const real = {};
  let save: Middleware | undefined;
  const open = (koa: Context): void => {
    if (!app.keys) throw noSessionKeys();
    if (!save) {
      const { createSession } = libraries.koaSession();
      const options = { key: cookieName, sameSite: 'lax', maxAge: 14 * 86_400_000, encode, decode };
      // A stand-in for the application, so that koa-session's `session` does not replace the lazy one.
      save = createSession(options, { use() {}, context: real });
      const { session: _ours, ...others } = Object.getOwnPropertyDescriptors(real);
      Object.defineProperties(app.context, others);
    }
    if (koa[stateKey] !== save) compareSignaturesQuickly(koa.cookies, app.keys);
    koa[stateKey] = save as Middleware;
  };
  const builtIn = watched({
    get(this: Context) {
      open(this);
      return Reflect.get(real, 'session', this);
    },
    set(this: Context, value: unknown) {
      Reflect.set(real, 'session', value, this);
    },
  });
  Object.defineProperty(app.context, 'session', {
    configurable: true,
    get(this: Context) {
      return isOurs(this) ? builtIn.get?.call(this) : undefined;
    },
    set(this: Context, value: unknown) {
      if (isOurs(this)) builtIn.set?.call(this, value);
      // This is the application's own middleware, bringing its own session.
      else Object.defineProperty(this, 'session', watched({ value }));
    },
  });
}

/** As koa-session's own, which checks its argument against a schema at each call. */
const decode = (value: string): unknown => JSON.parse(Buffer.from(value, 'base64').toString());

/** The cookie's value. A flash message may quote what a user typed, after a committed write, so it is cut to fit. */
function encode({ exposerSignOuts, ...data }: Session): string {
  // Under this name koa-session reads the count back, and hides it from the application.
  const session: Session = { ...data, _signOuts: exposerSignOuts };
  const messages = Object.entries((session.exposerFlash ?? {}) as Record<string, string>);
  for (let room = cookieSize; ; room = Math.floor(room * 0.75)) {
    const cut = messages.map(([kind, text]) => [
      kind,
      text.length > room ? `${text.slice(0, room).replace(/\p{Surrogate}$/u, '')}…` : text,
    ]);
    const fitted = cut.length > 0 ? { ...session, exposerFlash: Object.fromEntries(cut) } : session;
    const value = Buffer.from(JSON.stringify(fitted)).toString('base64');
    const size = cookieName.length + 1 + value.length;
    if (size <= cookieSize) return value;
    if (room === 0) throw sessionTooLarge(size, cookieSize);
  }
}

export const hasBuiltInSession = (koa: Context): boolean =>
  typeof koa[stateKey] === 'function' && !Object.hasOwn(koa, 'session');

/** Throws what saving the session would throw, were these flash messages added to it. */
export function checkSession(koa: Context, messages: object | undefined): void {
  const session = messages ? (koa.session ?? {}) : hasBuiltInSession(koa) && existingSession(koa);
  if (!session || !hasBuiltInSession(koa)) return;
  const { maxAge } = koa.sessionOptions;
  const age = maxAge === 'session' ? { _session: true } : { _expire: Date.now() + maxAge, _maxAge: maxAge };
  const flash = messages && { exposerFlash: { ...session.exposerFlash, ...messages } };
  encode({ ...(session.toJSON?.() ?? session), ...flash, ...age, exposerSignOuts: 1e9 });
}

export function saveSession(koa: Context): Promise<void> | undefined {
  const save = koa[stateKey];
  return typeof save === 'function' ? save(koa, async () => {}) : undefined;
}

/** The session, to write to. One that was ended in this request begins again, empty. */
export function sessionOf(koa: ParameterizedContext): Session {
  if (!koa.session) koa.session = {};
  return koa.session;
}

/** The session, if there can be anything in it. Looking does not make the response personal. */
export function existingSession(koa: Context): Session | undefined {
  if (koa[stateKey] === 'unused' && !Object.hasOwn(koa, 'session') && !koa.get('cookie').includes(`${cookieName}=`)) {
    return undefined;
  }
  return unnoticed(koa, () => koa.session ?? undefined);
}

/** Gives a function that takes back what is put into the session from now on. */
export function markSession(koa: Context): () => void {
  const before = serialise(existingSession(koa));
  return () => {
    const session = existingSession(koa);
    if (session) takeBack(session, before);
  };
}
