import type Koa from 'koa';
import type { Middleware, Next, ParameterizedContext } from 'koa';
import { serveAsset } from '../assets/serve.js';
import type { Application } from '../context/application.js';
import { serverTiming } from '../diagnostics/server-timing.js';
import { hasListeners, Trace, traceOf } from '../diagnostics/trace.js';
import { devtoolsInProduction } from '../errors/devtools.js';
import { notFound } from '../errors/resources.js';
import { finishRequest } from '../requests/finish.js';
import { mayOverride } from '../requests/method-override.js';
import { offerSession } from '../requests/sessions.js';
import { asError } from '../responders/problems.js';
import { sendErrorPage } from './error-pages.js';
import { coverExtensions } from './extensions.js';
import { applicationOf, mount, routersOf, unmount } from './mounting.js';
import type { ExposerOptions } from './options.js';
import { overrideMethod, retryAsPost } from './override-method.js';
import { followRouters } from './passed-routers.js';
import { forgottenRender, offerRender } from './render-property.js';
import { offerUser } from './user-lookup.js';
import { answerWrongMethod } from './wrong-method.js';

const isUnanswered = (koa: ParameterizedContext): boolean =>
  koa.res.statusCode === 404 && koa.body === undefined && koa.respond !== false && !koa.headerSent;

// The one import that points up. It is dynamic, so that only an application with `devtools` loads that folder.
const loadDevtools = () => import('../devtools/index.js');

const prepared = new WeakSet<Koa>();

/** At an application's first request, when all its middleware is in place. */
function prepare(app: Koa): void {
  prepared.add(app);
  offerRender(app);
  for (const router of routersOf(app)) coverExtensions(router);
}

/** What `exposer()` does around every request. */
export function pipeline(application: Application, options: ExposerOptions): Middleware {
  const { errorPages } = options;
  if (options.devtools && application.production) throw devtoolsInProduction();

  async function serve(koa: ParameterizedContext, next: Next): Promise<void> {
    mount(koa, application);
    if (!prepared.has(koa.app)) prepare(koa.app);
    if (koa.path.includes('.')) followRouters(koa);
    offerSession(koa, application.production);
    if (options.currentUser) offerUser(koa, application, options.currentUser);
    const isForm = mayOverride(koa);
    if (isForm) await overrideMethod(koa, application.limits);
    let failed = false;
    try {
      await next();
      if (isUnanswered(koa)) await forgottenRender(koa);
      if (isForm) await retryAsPost(koa);
      if (isUnanswered(koa)) await answerWrongMethod(koa, application);
      if (errorPages && isUnanswered(koa)) await sendErrorPage(application, errorPages, koa, notFound('page'));
    } catch (thrown) {
      failed = true;
      await recover(koa, thrown);
      failed = false;
    } finally {
      unmount(koa);
      const saving = finishRequest(koa, failed);
      if (saving) await saving;
    }
  }

  async function recover(koa: ParameterizedContext, thrown: unknown): Promise<void> {
    if (koa.headerSent || applicationOf(koa) !== application) throw thrown;
    const error = asError(thrown);
    const devtools = options.devtools ? await loadDevtools() : undefined;
    if (devtools?.explains(koa, error)) {
      koa.app.emit('error', error, koa);
      return devtools.sendExplanation(application, koa, error);
    }
    if (!errorPages) throw thrown;
    koa.app.emit('error', error, koa);
    await sendErrorPage(application, errorPages, koa, error);
  }

  async function serveTraced(koa: ParameterizedContext, next: Next): Promise<void> {
    const devtools = options.devtools ? await loadDevtools() : undefined;
    if (devtools?.serveReload(application, koa)) return;
    const trace = traceOf(koa) ?? new Trace(koa);
    const start = performance.now();
    await trace.follow(application.db, () => serve(koa, next));
    const elapsed = performance.now() - start;
    if (options.serverTiming) koa.append('Server-Timing', serverTiming(trace, elapsed));
    devtools?.addInspector(koa, trace, elapsed);
  }

  const alwaysTraced = options.serverTiming || options.devtools;
  const { assets } = application;
  return (koa, next) =>
    (assets && serveAsset(assets, koa)) ??
    (alwaysTraced || hasListeners() || traceOf(koa) ? serveTraced(koa, next) : serve(koa, next));
}
