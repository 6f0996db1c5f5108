import { checkOptions, invalidOption, type OptionRule, rules } from '../errors/options.js';
import { detachedRecord, missingForeignKey, unknownPolymorphicType } from '../errors/records.js';
import { camelCase, snakeCase } from '../text/inflection.js';
import { type Definition, definitionOf, soleKeyOf } from './definition.js';
import { conventionalField, Model, type ModelClass, stateOf } from './model.js';
import { type Association, changed, Link, linkedQuery } from './reading/query.js';
import { readRecords, readTarget } from './reading/reads.js';
import { settled } from './reading/settled.js';
import { Relation, type RelationOf } from './relation.js';

export interface KeyOptions {
  /** The column that points at the parent. By default, the parent model's name and `_id`. */
  foreignKey?: string;
  /** The parent's column that it points at. By default, the parent's key. */
  references?: string;
}

export interface ChildOptions extends KeyOptions {
  /** Makes it polymorphic: `commentable` stands for the columns `commentable_type` and `commentable_id`. */
  as?: string;
}

export interface JoinOptions {
  /** The join table. By default, both tables in alphabetical order: `posts_tags`. */
  through?: string;
  /** Its column that points at this record. */
  foreignKey?: string;
  /** Its column that points at the other model. */
  otherKey?: string;
}

type Options = ChildOptions & JoinOptions;

interface Kind {
  readonly name: string;
  readonly options: Record<string, OptionRule>;
  describe(owner: Definition, target: Definition, options: Options): Association;
}

const keyRules = { foreignKey: rules.string, references: rules.string, as: rules.string };

const foreignKeyTo = (model: string, as?: string): string => `${as ?? snakeCase(model)}_id`;
const inheritedKeysOf = ({ ancestors }: Definition): string[] => ancestors.map((name) => foreignKeyTo(name));
const typeOf = ({ name, ancestors }: Definition, as?: string) =>
  as ? { column: `${as}_type`, name, names: [name, ...ancestors] } : undefined;

const parent: Kind = {
  name: 'belongsTo()',
  options: keyRules,
  describe(_owner, target, { foreignKey, references, as }) {
    return {
      target,
      ownerColumn: foreignKey ?? foreignKeyTo(target.name, as),
      targetColumn: references ?? soleKeyOf(target, this.name),
      ownerType: typeOf({ ...target, ancestors: [] }, as),
    };
  },
};

const children: Kind = {
  name: 'hasMany()',
  options: keyRules,
  describe(owner, target, { foreignKey, references, as }) {
    return {
      target,
      ownerColumn: references ?? soleKeyOf(owner, this.name),
      targetColumn: foreignKey ?? foreignKeyTo(owner.name, as),
      inheritedKeys: foreignKey || as ? undefined : inheritedKeysOf(owner),
      targetType: typeOf(owner, as),
    };
  },
};

const child: Kind = { ...children, name: 'hasOne()' };

const joined: Kind = {
  name: 'manyToMany()',
  options: { through: rules.string, foreignKey: rules.string, otherKey: rules.string },
  describe(owner, target, { through, foreignKey, otherKey = foreignKeyTo(target.name) }) {
    const ownerColumn = foreignKey ?? foreignKeyTo(owner.name);
    if (ownerColumn === otherKey)
      throw invalidOption(this.name, 'otherKey', otherKey, 'a column other than foreignKey');
    const table = through ?? [owner.table, target.table].sort().join('_');
    const definition = definitionOf(Object.assign(class extends Model {}, { modelName: table, table }));
    return {
      target,
      ownerColumn: soleKeyOf(owner, this.name),
      targetColumn: soleKeyOf(target, this.name),
      inheritedKeys: foreignKey ? undefined : inheritedKeysOf(owner).filter((name) => name !== otherKey),
      through: { definition, ownerColumn, targetColumn: otherKey },
    };
  },
};

const noneSeen = [] as const;

/** An association's method runs for every row, so what it declares is checked and worked out only the first time. */
function associationOf(kind: Kind, owner: Definition, target: ModelClass, options: Options | undefined): Association {
  const seen = owner.associations.get(target) ?? noneSeen;
  for (const known of seen) {
    if (known.kind === kind && areSame(known.options, options)) return known.association;
  }

  checkOptions(kind.name, options, kind.options);
  const association = kind.describe(owner, definitionOf(target), options ?? {});
  owner.associations.set(target, [...seen, { kind, options: { ...options }, association }]);
  return association;
}

const noOptions: Options = {};

function areSame(known: Options, given: Options = noOptions): boolean {
  for (const name in given) if (given[name as keyof Options] !== known[name as keyof Options]) return false;
  for (const name in known) if (!(name in given)) return false;
  return true;
}

/** Null stands for a column that a new record has yet to get. A loaded record without it is a mistake. */
function keyIn(record: Model, column: string): unknown {
  const value = conventionalField(record, column);
  if (value !== undefined) return value;
  const { row, model } = stateOf(record);
  if (row && !(column in row || camelCase(column) in row))
    throw missingForeignKey(model.modelName, column, Object.keys(record));
  return null;
}

function linkOf(kind: Kind, record: Model, target: ModelClass, options: Options | undefined): Link {
  const { result, model } = stateOf(record);
  if (!result) throw detachedRecord(model.modelName);
  const association = associationOf(kind, result.definition, target, options);
  return new Link(association, result, keyIn(record, association.ownerColumn));
}

function firstOf(records: readonly Model[] | Promise<readonly Model[]>): Promise<Model | null> {
  return records instanceof Promise ? records.then((loaded) => loaded[0] ?? null) : settled(records[0] ?? null);
}

/** The model that a polymorphic record's type column names. The column's text never chooses any other class. */
function namedModel(record: Model, models: readonly ModelClass[], as: string | undefined): ModelClass | undefined {
  if (typeof as !== 'string') throw invalidOption(parent.name, 'as', as, "a name, as in { as: 'commentable' }");
  const type = keyIn(record, `${as}_type`);
  const model = models.find((candidate) => definitionOf(candidate).name === type);
  if (model || type === null) return model;
  const names = models.map((candidate) => candidate.modelName);
  throw unknownPolymorphicType(stateOf(record).model.modelName, `${as}_type`, type, names);
}

/** The record that this one points at, or null. The first read loads it for all records of the same result. */
export function belongsTo<T extends Model>(record: Model, model: new () => T, options?: KeyOptions): Promise<T | null>;
/** The record, of one of these models, that this one's `<as>_type` and `<as>_id` point at, or null. */
export function belongsTo<M extends new () => Model>(
  record: Model,
  models: readonly M[],
  options: KeyOptions & { as: string },
): Promise<InstanceType<M> | null>;
export function belongsTo(record: Model, models: unknown, options?: ChildOptions): Promise<Model | null> {
  try {
    const model = Array.isArray(models) ? namedModel(record, models, options?.as) : (models as ModelClass);
    if (model === undefined && Array.isArray(models)) return settled(null);
    const link = linkOf(parent, record, model as ModelClass, options);
    const { ownerType } = link.association;
    if (link.key === null || (ownerType && keyIn(record, ownerType.column) !== ownerType.name)) return settled(null);
    return firstOf(readTarget(link));
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The record that points at this one, or null. Of several, it is the one with the lowest key. */
export function hasOne<T extends Model>(record: Model, model: new () => T, options?: ChildOptions): Promise<T | null> {
  try {
    const query = linkedQuery(linkOf(child, record, model as ModelClass<T>, options));
    return firstOf(readRecords(changed(query, { first: true }))) as Promise<T | null>;
  } catch (error) {
    return Promise.reject(error);
  }
}

/** The records that point at this one. */
export function hasMany<M extends ModelClass>(record: Model, model: M, options?: ChildOptions): RelationOf<M> {
  return new Relation(linkedQuery(linkOf(children, record, model, options)));
}

/** The records that a join table pairs with this one. */
export function manyToMany<M extends ModelClass>(record: Model, model: M, options?: JoinOptions): RelationOf<M> {
  return new Relation(linkedQuery(linkOf(joined, record, model, options)));
}
