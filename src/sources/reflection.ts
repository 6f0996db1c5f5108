// What paths, forms and responders may ask about a record, whichever source it came from.
import { errorsOf, isPersisted, keyColumnsOf, Model, type ModelClass, modelOf, paramOf } from '../records/index.js';
import { keyText } from '../records/key-text.js';
import { storedValue } from '../records/writing/changes.js';
import { snakeCase } from '../text/inflection.js';
import { modelSource } from './model-source.js';
import type { FieldErrors, Source, SourceRequest } from './source.js';

type Fields = Record<string, unknown>;

/** What a controller names as the origin of its records. */
export type ModelOrSource = ModelClass | Source;

/** A model's record knows these by itself. */
const states = new WeakMap<
  object,
  { source?: Source; stored?: Fields | undefined; errors?: FieldErrors; id?: string }
>();

/** Notes where a record came from, and if it is saved, what it holds now. */
export function remember<T extends object>(record: T, source: Source, saved: boolean): T {
  if (!(record instanceof Model)) states.set(record, { source, stored: saved ? { ...(record as Fields) } : undefined });
  return record;
}

/** Notes the id by which an application's own `find` gave an object that has none. */
export function rememberId(found: unknown, id: string): void {
  if (typeof found !== 'object' || found === null || sourceOf(found) || isSaved(found)) return;
  states.set(found, { ...states.get(found), id });
}

export const isModelClass = (value: unknown): value is ModelClass =>
  typeof value === 'function' && (value === Model || value.prototype instanceof Model);

export const toSource = (origin: ModelOrSource): Source => (isModelClass(origin) ? modelSource(origin) : origin);

/** Undefined for an object that no source gave. */
export function sourceOf(record: object): Source | undefined {
  return record instanceof Model ? modelSource(modelOf(record)) : states.get(record)?.source;
}

export function comesFrom(record: unknown, origin: ModelOrSource): boolean {
  return isModelClass(origin) ? record instanceof origin : states.get(record as object)?.source === origin;
}

export const storedCopy = (record: object): Fields | undefined => states.get(record)?.stored;

export function isSaved(record: object): boolean {
  if (record instanceof Model) return isPersisted(record);
  return sourceOf(record) ? storedCopy(record) !== undefined : (idOf(record) ?? null) !== null;
}

/** The fields that identify the records of a model or a source. */
export const keyFieldsOf = (origin: ModelOrSource | undefined): readonly string[] =>
  keyColumnsOf({ key: origin?.key ?? 'id' });

/** What names a record in a URL. The parts of a composite key are joined by commas. */
export function idOf(record: object): unknown {
  if (record instanceof Model) return paramOf(record);
  const [field = 'id', ...others] = keyFieldsOf(sourceOf(record));
  if (others.length > 0) return keyText({ ...record, ...storedCopy(record) }, [field, ...others]);
  return storedField(record, field) ?? states.get(record)?.id;
}

/** A field as it was read. A form that was refused for its new slug must still go to the old one. */
export function storedField(record: object, name: string): unknown {
  return record instanceof Model ? storedValue(record, name) : (storedCopy(record)?.[name] ?? (record as Fields)[name]);
}

/** What a record is called in route names and forms. A plain object may say so itself, in `modelName`. */
export function nameOf(record: object): string | undefined {
  const Class = record.constructor as { name: string; modelName?: string } | undefined;
  const name = sourceOf(record)?.modelName ?? (record as Fields).modelName ?? Class?.modelName ?? Class?.name;
  return typeof name === 'string' && name !== 'Object' ? snakeCase(name) : undefined;
}

/** Refuses the record's next save. The field `''` is the record as a whole. */
export function addError(record: object, field: string, message: string): void {
  if (record instanceof Model) {
    if (field) errorsOf(record).add(field, message);
    else errorsOf(record).add(message);
    return;
  }
  const state = states.get(record);
  states.set(record, { ...state, errors: { ...state?.errors, [field]: [message] } });
}

/** Undefined if it has none, or is no record. */
export function fieldErrorsOf(record: unknown): FieldErrors | undefined {
  if (typeof record !== 'object' || record === null) return undefined;
  const [told, added] = [sourceOf(record)?.errors(record), states.get(record)?.errors];
  return added || (told && Object.keys(told).length > 0) ? { ...told, ...added } : undefined;
}

/** Saves a record through its source, unless the framework has refused its input. */
export async function saveRecord(source: Source, record: object, request: SourceRequest): Promise<boolean> {
  if (states.get(record)?.errors) return false;
  const saved = await source.save(record, storedCopy(record), request);
  if (saved) remember(record, source, true);
  return saved;
}
