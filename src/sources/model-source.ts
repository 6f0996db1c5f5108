import { memoizeWeakly } from '../memo/memoize.js';
import { errorsOf, type Model, type ModelClass } from '../records/index.js';
import type { Source } from './source.js';

/** A model's records, as one source among others. */
export const modelSource = memoizeWeakly(
  (model: ModelClass): Source<Model> => ({
    modelName: model.modelName,
    key: model.key,
    all: ({ records }) => records.all(model),
    assign: (record, input, { records }) => records.assign(record, input),
    save: (record, _stored, { records }) => records.save(record),
    destroy: (record, { records }) => records.destroy(record),
    errors(record) {
      const { size, general, fields } = errorsOf(record);
      return size === 0 ? undefined : { ...(general.length > 0 && { '': general }), ...fields };
    },
  }),
);
