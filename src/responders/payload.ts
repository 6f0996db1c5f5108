import { undecorate } from '../decorators/decorator.js';
import type { Helpers } from '../helpers/helpers.js';
import { snakeCase } from '../naming/inflect.js';
import { Model, modelOf, Relation } from '../records/index.js';
import { isLazyList, items } from '../templates/protocol.js';
import type { Payload } from './formats/format.js';
import { isList, Serialiser } from './serialiser.js';

export function payloadOf(value: unknown, h: Helpers, fallbackName: string): Payload {
  const serialiser = new Serialiser(h);
  const bare = undecorate(value);
  const model = bare instanceof Relation ? bare.model : bare instanceof Model ? modelOf(bare) : undefined;
  const list = isList(value);

  async function* records(): AsyncGenerator<unknown> {
    if (!list) yield value;
    else if (Symbol.asyncIterator in (value as object)) yield* value as AsyncIterable<unknown>;
    else yield* await loaded();
  }
  const loaded = async (): Promise<readonly unknown[]> => (isLazyList(value) ? value[items]() : (value as unknown[]));

  return {
    name: model ? snakeCase(model.modelName) : fallbackName,
    isList: list,
    async fields() {
      const first = bare instanceof Relation ? await (value as Relation).first() : list ? (await loaded())[0] : value;
      const sample = (await first) ?? (model && new model());
      return sample ? serialiser.fieldsOf(sample)[1] : [];
    },
    data: async () => (list ? serialiser.rows(await loaded()) : serialiser.row(value)),
    async *rows() {
      for await (const record of records()) yield serialiser.row(record);
    },
  };
}
