/** The example magazine's tables. */

const moment = (table, name) => table.datetime(name, { precision: 3 });

function timestamps(table) {
  moment(table, 'created_at').notNullable();
  moment(table, 'updated_at').notNullable();
}

function reference(table, name, target) {
  return table.integer(name).unsigned().notNullable().index().references('id').inTable(target);
}

export async function up({ schema }) {
  await schema
    .createTable('users', (table) => {
      table.increments();
      table.string('name', 80).notNullable();
      table.string('email', 190).notNullable().unique();
      table.string('password_digest').notNullable();
      table.boolean('admin').notNullable().defaultTo(false);
      table.string('website');
      table.string('location', 80);
      table.text('bio');
      timestamps(table);
    })
    .createTable('posts', (table) => {
      table.increments();
      reference(table, 'author_id', 'users');
      table.string('title', 120).notNullable();
      table.string('summary', 250).notNullable().defaultTo('');
      table.text('body').notNullable();
      table.string('section', 20).notNullable();
      table.boolean('published').notNullable().defaultTo(false);
      moment(table, 'published_at').index();
      timestamps(table);
    })
    .createTable('tags', (table) => {
      table.increments();
      table.string('name', 40).notNullable().unique();
    })
    .createTable('posts_tags', (table) => {
      reference(table, 'post_id', 'posts').onDelete('cascade');
      reference(table, 'tag_id', 'tags').onDelete('cascade');
    })
    .createTable('events', (table) => {
      table.increments();
      table.string('title', 120).notNullable();
      table.text('description').notNullable();
      table.string('location', 120).notNullable();
      moment(table, 'starts_at').notNullable();
      moment(table, 'ends_at').notNullable();
      timestamps(table);
    })
    .createTable('comments', (table) => {
      table.increments();
      reference(table, 'author_id', 'users');
      table.string('subject_type', 20).notNullable();
      table.integer('subject_id').notNullable();
      table.text('body').notNullable();
      timestamps(table);
      table.index(['subject_type', 'subject_id']);
    });
}

export async function down({ schema }) {
  for (const name of ['comments', 'events', 'posts_tags', 'tags', 'posts', 'users']) schema.dropTable(name);
  await schema;
}
