import type { ParameterizedContext } from 'koa';
import type { Application } from '../context/application.js';

const key = Symbol('application');

type Mounted = ParameterizedContext & { [key]?: Application };

/** Tells the rest of a request which application it is in. */
export function mount(koa: Mounted, application: Application): void {
  koa[key] = application;
}

export function applicationOf(koa: Mounted): Application | undefined {
  return koa[key];
}
