import { Helpers } from 'koa-context-exposer';
import { member } from '../../dist/templates/protocol.js';

/** A source whose records are plain objects named `post`, with what was typed and refused under `$typed` and `$errors`. */
export function stubSource(overrides = {}) {
  const path = (target, { action, params }) =>
    typeof target === 'string'
      ? ['', target, ...Object.values(params ?? {})].join('/')
      : ['/posts', target.id, action].filter(Boolean).join('/');
  return {
    baseUrl: 'https://example.test',
    locale: 'en-US',
    csrfToken: () => 'token',
    flash: () => ({ notice: 'Saved.' }),
    path,
    formSubject: (record) => ({
      name: 'post',
      persisted: record.id !== undefined,
      action: path(record, {}),
      value: (field) => record.$typed?.[field] ?? record[field],
      errors: record.$errors ?? {},
    }),
    ...overrides,
  };
}

export const helpers = (overrides) => new Helpers(stubSource(overrides));

/** Calls a helper as a template with keyword arguments does. */
export const call = (owner, name, args, keywords) => owner[member](name, [...args, { ...keywords, __keywords: true }]);
