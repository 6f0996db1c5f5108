import type { Helpers } from './helpers.js';

/**
 * Tells TypeScript about the application's own helpers and user.
 *
 * ```ts
 * declare module 'koa-context-exposer' {
 *   interface Register { helpers: AppHelpers; user: User }
 * }
 * ```
 */
// biome-ignore lint/suspicious/noEmptyInterface: applications merge their members into it
export interface Register {}

/** The type of `h`: the registered subclass, or else `Helpers`. */
export type RegisteredHelpers = Register extends { helpers: infer Own } ? Own : Helpers;

/** The registered type of a signed-in user, or else `unknown`. */
export type RegisteredUser = Register extends { user: infer Own } ? Own : unknown;
