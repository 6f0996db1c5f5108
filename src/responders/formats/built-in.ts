import { csv } from './csv.js';
import type { Format } from './format.js';
import { xml } from './xml.js';

export const builtInFormats: Readonly<Record<string, Format>> = {
  html: { type: 'text/html' },
  json: { type: 'application/json', write: async ({ data }) => JSON.stringify(await data()) },
  xml,
  csv,
};
