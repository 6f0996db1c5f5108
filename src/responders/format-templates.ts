import { memoizeWeakly } from '../memo/memoize.js';
import { findSource } from '../templates/loaders.js';
import { holdFailure } from '../templates/runtime/run.js';
import type { TemplateCache } from '../templates/template-cache.js';
import type { PendingResponse } from './pending-response.js';

/** By application, folders and file. Most actions have no such template, and must not look for one at each request. */
const answersFor = memoizeWeakly((_: TemplateCache) => new Map<string, boolean | undefined>());

/** Whether there is a template such as `show.json.njk`. Undefined where only an asynchronous loader could tell. */
export function hasFormatTemplate(
  { folders, representation, view }: PendingResponse,
  name: string,
): boolean | undefined {
  const { templates } = view.application;
  const file = `${name}.${representation.name}`;
  const key = `${folders[0]} ${folders.length} ${file}`;
  const answers = answersFor(templates);
  if (answers.has(key)) return answers.get(key);

  const paths = name.includes('/') ? [file.replace(/^\//, '')] : folders.map((folder) => `${folder}/${file}`);
  const names = paths.flatMap((path) => [`${path}.${templates.options.extension}`, path]);
  const found = findSource(templates.environment, names, undefined);
  holdFailure(found);
  const answer = found instanceof Promise ? undefined : Boolean(found);
  // A name can come from data.
  if (!templates.options.reload && answers.size < 10_000) answers.set(key, answer);
  return answer;
}

/** The template that writes a data format in place of the serialiser, if the action has one. */
export function dataTemplateOf(response: PendingResponse, given?: string): string | undefined {
  const { action } = response.view.page;
  const name = given ?? action;
  if (hasFormatTemplate(response, name)) return name;
  // These answer with the record, as `show` does.
  const isSave = given === undefined && (action === 'create' || action === 'update');
  return isSave && hasFormatTemplate(response, 'show') ? 'show' : undefined;
}
