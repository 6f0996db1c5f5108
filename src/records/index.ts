export { belongsTo, hasMany, hasOne, manyToMany } from './associations.js';
export { isIntrospection } from './columns/catalogue.js';
export { conventionalField, keyColumnsOf, Model, type ModelClass, type Values } from './model.js';
export { Records } from './records.js';
export {
  errorsOf,
  isPersisted,
  isStale,
  keyOf,
  modelOf,
  numericKeyOf,
  paramOf,
  pinnedValues,
  tableOf,
  typedText,
} from './reflection.js';
export { Relation, type RelationOf } from './relation.js';
export { linkedKeys } from './writing/links.js';
export type { RecordErrors } from './writing/record-errors.js';
