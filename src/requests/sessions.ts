import { randomBytes } from 'node:crypto';
import { createRequire } from 'node:module';
import type Koa from 'koa';
import type { Middleware, ParameterizedContext } from 'koa';
import { noSessionKeys } from '../errors/requests.js';

export type Session = Record<string, unknown>;

const cookieName = 'koa.sess';

/** On a request that passed `exposer()` with no session of the application's own: what saves it, once it is used. */
const stateKey = Symbol('session');

type Context = ParameterizedContext & { [stateKey]?: Middleware | 'unused' };

const provided = new WeakMap<Koa, boolean>();

/** Gives a request `koa.session`, unless the application has its own. koa-session is loaded at the first use. */
export function offerSession(koa: Context, production: boolean): void {
  let ours = provided.get(koa.app);
  if (ours === undefined) {
    ours = !('session' in koa);
    provided.set(koa.app, ours);
    if (ours) install(koa.app, production);
  }
  if (ours) koa[stateKey] ??= 'unused';
}

function install(app: Koa, production: boolean): void {
  if (!production) app.keys ??= [randomBytes(32).toString('base64')];
  const real = {};
  let save: Middleware | undefined;
  const open = (koa: Context): void => {
    if (!app.keys) throw noSessionKeys();
    if (!save) {
      const { createSession } = createRequire(import.meta.url)('koa-session');
      save = createSession({ key: cookieName, sameSite: 'lax', maxAge: 14 * 86_400_000 }, { use() {}, context: real });
      const { session: _ours, ...others } = Object.getOwnPropertyDescriptors(real);
      Object.defineProperties(app.context, others);
    }
    koa[stateKey] = save as Middleware;
  };
  Object.defineProperty(app.context, 'session', {
    configurable: true,
    get(this: Context) {
      if (!this[stateKey]) return undefined;
      open(this);
      return Reflect.get(real, 'session', this);
    },
    set(this: Context, value: unknown) {
      open(this);
      Reflect.set(real, 'session', value, this);
    },
  });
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

/** The session, if there can be anything in it. */
export function existingSession(koa: Context): Session | undefined {
  if (koa[stateKey] === 'unused' && !Object.hasOwn(koa, 'session') && !koa.get('cookie').includes(`${cookieName}=`)) {
    return undefined;
  }
  return koa.session ?? undefined;
}
