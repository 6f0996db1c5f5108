import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import nunjucks from 'nunjucks';
import { memoryLoader } from './templates.js';

const root = join(dirname(createRequire(import.meta.url).resolve('govuk-frontend/package.json')), 'dist');
const folder = join(root, 'govuk/components');

/** Each component of govuk-frontend, with a page that calls its macro and the fixtures that it ships. */
export const components = readdirSync(folder)
  .filter((name) => existsSync(join(folder, name, 'fixtures.json')))
  .map((name) => {
    const [, macro] = readFileSync(join(folder, name, 'macro.njk'), 'utf8').match(/macro (\w+)/);
    return {
      name,
      source: `{% from "govuk/components/${name}/macro.njk" import ${macro} %}{{ ${macro}(params) }}`,
      fixtures: JSON.parse(readFileSync(join(folder, name, 'fixtures.json'), 'utf8')).fixtures,
    };
  });

export function govukEnvironment(options) {
  const pages = memoryLoader(Object.fromEntries(components.map(({ name, source }) => [name, source])));
  return new nunjucks.Environment([pages, new nunjucks.FileSystemLoader(root)], { ...options });
}
