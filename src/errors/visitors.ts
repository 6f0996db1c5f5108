import { defineError } from './exposer-error.js';
import { warnOnce } from './warnings.js';

export interface GuardedAction {
  readonly controller: { readonly name: string };
  readonly action: string;
}

export const unawaitedUser = defineError('E_UNAWAITED_USER', (route: GuardedAction, decides: boolean) => ({
  problem:
    `${route.controller.name}'s ${route.action} or ${decides ? 'a hook of it' : 'what it shows'} read h.currentUser ` +
    'while it was loading, and never waited for it. A promise is truthy for guests too.',
  fix: 'Write `await this.h.currentUser`.',
}));

export const userNotLoaded = defineError('E_USER_NOT_LOADED', (cause?: unknown) => ({
  problem: 'koa.state.user was read before exposer({ currentUser }) had found the user.',
  fix: 'Use `await this.h.currentUser`, or in middleware `await site.currentUser(koa)`.',
  cause,
}));

export const warnOfUserRead = warnOnce('W_USER_READ');
