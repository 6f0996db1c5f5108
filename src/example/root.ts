import { join } from 'node:path';

/** A path in the repository, wherever the site is started from. */
export const fromRoot = (path: string): string => join(import.meta.dirname, '../..', path);
