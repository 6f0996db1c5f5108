import type { Plan } from '../plan.js';
import type { Blueprint } from './blueprint.js';
import type { Field } from './fields.js';

/** The table's own migration if it has one, or else a name that sorts after all others. */
export function migrationPath(plan: Plan, table: string): string {
  const names = plan.list('migrations');
  const ending = `_create_${table}.js`;
  const own = names.find((name) => name.replace(/^\d+/, '') === ending);
  const stamps = names.map((name) => Number(name.match(/^\d{14}(?=_)/)?.[0] ?? 0));
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return `migrations/${own ?? Math.max(now, ...stamps.map((stamp) => stamp + 1)) + ending}`;
}

export function migrationSource({ name, fields, references }: Blueprint): string {
  const lineOf = (field: Field): string => {
    const target = references.find((one) => one.field === field)?.model.table;
    const calls = [
      field.kind.column.replace('%', `'${field.column}'`),
      !field.optional && 'notNullable()',
      field.type === 'boolean' && 'defaultTo(false)',
      field.unique ? 'unique()' : field.index && 'index()',
      target && `references('id').inTable('${target}')`,
    ];
    return `    table.${calls.filter(Boolean).join('.')};`;
  };
  return `/** @param {import('knex').Knex} knex */
export async function up(knex) {
  await knex.schema.createTable('${name.plural.snake}', (table) => {
    table.increments();
${fields.map(lineOf).join('\n')}
    table.datetime('created_at', { precision: 3 }).notNullable();
    table.datetime('updated_at', { precision: 3 }).notNullable();
  });
}

/** @param {import('knex').Knex} knex */
export async function down(knex) {
  await knex.schema.dropTable('${name.plural.snake}');
}
`;
}
