import { rules } from '../errors/options.js';

/** The most that one request may bring or ask for. */
export interface Limits {
  /** Bytes of a form or JSON body, and of the text in a multipart one. Default: 2 MiB. */
  body: number;
  /** Bytes of a multipart body, files included. Default: 20 MiB. */
  upload: number;
  /** Values in a body. Default: 20,000. */
  fields: number;
  /** Levels of nesting in a body. Default: 32. */
  depth: number;
  /** Records on a page that `?per_page=` may ask for. Default: 200. */
  pageSize: number;
}

export const defaultLimits: Limits = { body: 2 ** 21, upload: 20 * 2 ** 20, fields: 20_000, depth: 32, pageSize: 200 };

export const limitRules = Object.fromEntries(Object.keys(defaultLimits).map((name) => [name, rules.count]));
