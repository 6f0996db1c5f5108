import { defineError } from './exposer-error.js';

export const noExposer = defineError('E_NO_EXPOSER', (where: string) => ({
  problem: `${where} got a Koa application whose middleware has no exposer().`,
  fix: 'If it is wrapped or composed, pass what exposer() returned as `app`.',
}));

export const noRedirect = defineError('E_NO_REDIRECT', (status: number, location: string | null) => ({
  problem: location
    ? `follow() cannot leave the application for ${location}.`
    : `follow() was called on a response with status ${status}, which is no redirect.`,
  fix: "Assert on the response's `status` and `location` instead.",
}));
