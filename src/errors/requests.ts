import { defineError } from './exposer-error.js';

export const malformedBody = defineError(
  'E_MALFORMED_BODY',
  (reason: string, fix: string) => ({ problem: `The request's body is malformed: ${reason}.`, fix }),
  400,
);

export const unsupportedBody = defineError(
  'E_UNSUPPORTED_BODY',
  (what: string, supported: string) => ({
    problem: `The request's ${what} is not supported.`,
    fix: `Send ${supported}.`,
  }),
  415,
);

export const bodyTooLarge = defineError(
  'E_BODY_TOO_LARGE',
  (limit: number, unit: string) => ({
    problem: `The request's body has more than ${limit} ${unit}.`,
    fix: 'Send less at a time.',
  }),
  413,
);

export const forgedRequest = defineError(
  'E_CSRF',
  (reason: string) => ({
    problem: `The request was refused, because ${reason}.`,
    fix: 'Reload the form, and send it again.',
  }),
  403,
);

export const noSessionKeys = defineError('E_NO_SESSION_KEYS', () => ({
  problem: 'Sessions, flash messages and forms need a secret to sign cookies with, and the application has none.',
  fix: 'Set app.keys to an array with a long random string.',
}));

export const sessionTooLarge = defineError('E_SESSION_TOO_LARGE', (size: number, limit: number) => ({
  problem: `The session needs a cookie of ${size} bytes, and browsers drop one of more than ${limit}.`,
  fix: 'Keep ids in the session and the data elsewhere, or mount koa-session with a store.',
}));
