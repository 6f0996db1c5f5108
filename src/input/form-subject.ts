import { undecorate } from '../decorators/decorator.js';
import type { FormSubject } from '../helpers/forms/subject.js';
import { type Withholding, withholds } from '../helpers/source.js';
import { isStale, linkedKeys, Model, modelOf, type Relation, typedText } from '../records/index.js';
import { childrenIn, unsavedRows } from '../records/writing/nested-rows.js';
import { isSaved } from '../sources/reflection.js';
import { isLazyList, items } from '../templates/protocol.js';
import { camelCase } from '../text/inflection.js';
import { choicesFor, shareChoices } from './choices.js';
import { columnOf, holdsStored, jsonText, storedKey, storedValue, tableOf } from './stored-values.js';

/** All that a form reads from the record itself. */
export type RecordSubject = Omit<FormSubject, 'name' | 'action' | 'errors'>;

interface RowState {
  readonly removed: boolean;
  /** A row's version is its parent's. */
  readonly parent: Model;
}

/** A form edits the stored value and not the presented one, but shows nothing that the decorator withholds. */
export function recordSubject(shown: object, record: object = undecorate(shown), row?: RowState): RecordSubject {
  const model = record instanceof Model ? record : undefined;
  const persisted = isSaved(record);
  const lockField = model && persisted ? modelOf(model).lockColumn : undefined;
  const isWithheld = (field: string): boolean => (shown as Withholding)[withholds]?.(field) ?? false;
  // A control asks several times, and a decorator is slow to answer.
  const hidden = new Map<string, boolean>();
  function isHidden(field: string): boolean {
    if (!hidden.has(field))
      hidden.set(field, isWithheld(field) || (shown !== record && field in record && !(field in shown)));
    return hidden.get(field) as boolean;
  }
  return {
    persisted,
    key: storedKey(record),
    lockField,
    value(field) {
      if (field === '_destroy') return row?.removed ?? false;
      // The late editor has now been told, so the next attempt may succeed.
      if (model && field === lockField) return isStale(model) ? storedValue(model, field) : Reflect.get(model, field);
      if (isHidden(field)) return undefined;
      return (model && (typedText(model, field) ?? linkedKeys(model, field))) ?? Reflect.get(record, field);
    },
    origin(field, path) {
      if (field === lockField || field === '_destroy') return 'given';
      return isHidden(field) ? 'withheld' : holdsStored(record, field, path) ? 'stored' : 'given';
    },
    column: (field) => columnOf(record, field),
    choices: (field) => choicesFor(record, field),
    ...(model && {
      jsonText: (field) => (isHidden(field) ? undefined : jsonText(model, field)),
      overwritten(field) {
        if (!persisted || field === lockField || !isStale(row?.parent ?? model) || isHidden(field)) return undefined;
        const column = columnOf(model, field);
        return !column || column.virtual || holdsStored(model, field) ? undefined : storedValue(model, field);
      },
      loadColumns: () => tableOf(model),
      hasRows: (field) => childrenIn(model, field) !== undefined,
      rows: async (field) => (isWithheld(camelCase(field)) || isWithheld(field) ? [] : rowsOf(shown, model, field)),
      newRow: (field) => rowSubject(model, field, (childrenIn(model, field) as Relation).build()),
    }),
  };
}

/** The rows of a refused form come first and in their order, since that is how their errors are numbered. */
async function rowsOf(shown: object, parent: Model, field: string): Promise<FormSubject[]> {
  const children = await (childrenIn(parent, field) as Relation).load();
  const decorated = new Map(
    (await shownChildren(shown, parent, field)).map((one) => [storedKey(undecorate(one)), one]),
  );
  const sent = unsavedRows(parent, field);
  const sentKeys = new Set(sent.map(({ record }) => storedKey(record)));
  const others = children
    .filter((child) => !sentKeys.has(storedKey(child)))
    .map((record) => ({ record, destroy: false }));
  return Promise.all(
    [...sent, ...others].map(({ record, destroy }) =>
      rowSubject(parent, field, record, decorated.get(storedKey(record)), destroy),
    ),
  );
}

/** The children as the parent's decorator gives them, with decorators that may withhold their fields. */
async function shownChildren(shown: object, parent: Model, field: string): Promise<readonly object[]> {
  const method: unknown =
    shown === parent ? undefined : (Reflect.get(shown, camelCase(field)) ?? Reflect.get(shown, field));
  const list: unknown = await (typeof method === 'function' ? method.call(shown) : method);
  const loaded = isLazyList(list) ? await list[items]() : list;
  return Array.isArray(loaded) ? loaded.filter((one) => undecorate(one) instanceof Model) : [];
}

async function rowSubject(
  parent: Model,
  field: string,
  record: Model,
  shown: object = record,
  removed = false,
): Promise<FormSubject> {
  await tableOf(record);
  shareChoices(parent, field, record);
  // Its errors are among its parent's.
  return { name: '', action: undefined, errors: {}, ...recordSubject(shown, record, { removed, parent }) };
}
