// A small schema with every kind of parent, filled afresh before each test.
import { beforeEach } from 'node:test';
import { belongsTo, hasMany, hasOne, Model, manyToMany, restful } from 'koa-context-exposer';
import { z } from 'zod';
import { createDatabase, dialect } from '../support/database.js';
import { site } from '../support/site.js';

export const { db, queriesDuring } = await createDatabase();

export class User extends Model {
  posts() {
    return hasMany(this, Post, { foreignKey: 'author_id' });
  }
  profile() {
    return hasOne(this, Profile);
  }
}
export class Profile extends Model {}
export class Post extends Model {
  static scopes = { published: (posts) => posts.where('published', true) };
  static schema = z.looseObject({
    title: z.string().min(1, 'is blank'),
    meta: z.looseObject({ color: z.string().max(7, 'is no colour').optional() }).nullish(),
  });
  author() {
    return belongsTo(this, User, { foreignKey: 'author_id' });
  }
  comments() {
    return hasMany(this, Comment);
  }
  notes() {
    return hasMany(this, Note, { as: 'subject' });
  }
  tags() {
    return manyToMany(this, Tag);
  }
}
export class Comment extends Model {}
export class Tag extends Model {}
export class Event extends Model {
  notes() {
    return hasMany(this, Note, { as: 'subject' });
  }
}
export class Note extends Model {}

const reference = (table, column, target) => table.integer(column).unsigned().references(`${target}.id`);
const tables = {
  users: (table) => table.string('name'),
  profiles(table) {
    reference(table, 'user_id', 'users');
    table.string('bio');
  },
  posts(table) {
    reference(table, 'author_id', 'users');
    table.string('title').notNullable();
    table.string('slug').unique();
    table.boolean('published').notNullable().defaultTo(true);
    table.integer('rank');
    table.date('due');
    table.json('meta');
  },
  comments(table) {
    reference(table, 'post_id', 'posts');
    reference(table, 'user_id', 'users');
    table.string('body');
  },
  events: (table) => table.string('name'),
  notes(table) {
    table.string('subject_type');
    table.integer('subject_id');
    table.string('body');
  },
  tags: (table) => table.string('name'),
  posts_tags(table) {
    table.integer('post_id');
    table.integer('tag_id');
  },
  audits: (table) => table.string('what'),
};

const rows = {
  users: [
    { id: 1, name: 'Ann' },
    { id: 2, name: 'Bo' },
  ],
  profiles: [{ id: 1, user_id: 1, bio: 'Writes' }],
  posts: [
    { id: 1, author_id: 1, title: 'First', slug: 'first', published: true },
    { id: 2, author_id: 2, title: 'Second', slug: 'second', published: true },
    { id: 3, author_id: 1, title: 'Draft', slug: 'draft', published: false },
  ],
  comments: [
    { id: 1, post_id: 1, user_id: 2, body: 'On first' },
    { id: 2, post_id: 2, user_id: 1, body: 'On second' },
  ],
  events: [{ id: 1, name: 'Fair' }],
  notes: [
    { id: 1, subject_type: 'Post', subject_id: 1, body: 'Of a post' },
    { id: 2, subject_type: 'Event', subject_id: 1, body: 'Of an event' },
  ],
};

if (dialect === 'sqlite') await db.raw('pragma foreign_keys = on');
for (const [name, define] of Object.entries(tables)) {
  await db.schema.createTable(name, (table) => {
    table.increments();
    define(table);
  });
  if (dialect === 'postgres') await db.raw('alter sequence ?? restart with 100', [`${name}_id_seq`]);
}

beforeEach(() =>
  db.transaction(async (trx) => {
    for (const name of Object.keys(tables).reverse()) await trx(name).delete();
    for (const [name, list] of Object.entries(rows)) await trx(name).insert(list);
  }),
);

export const row = (table, id) => db(table).where({ id }).first();
export const newest = (table) => db(table).orderBy('id', 'desc').first();
export const count = async (table) => (await db(table).select('id')).length;

/** A restful controller with nothing of its own. */
export const plain = (model, options) => class extends restful(model, options) {};

function viewsOf(one, label) {
  const editor = `{% call(f) ctx.h.form(ctx.${one}) %}{{ f.errorSummary }}{{ f.field("${label}") }}{% endcall %}`;
  return {
    [`${one}s/index.njk`]: `{% for one in ctx.${one}s %}{{ one.${label} }};{% endfor %}{{ ctx.h.flash.notice }}`,
    [`${one}s/show.njk`]: `{{ ctx.${one}.${label} }}{{ ctx.h.flash.notice }}{{ ctx.h.flash.alert }}`,
    [`${one}s/new.njk`]: `new ${editor}`,
    [`${one}s/edit.njk`]: `edit ${editor}`,
  };
}

const labels = {
  post: 'title',
  comment: 'body',
  note: 'body',
  user: 'name',
  profile: 'bio',
  event: 'name',
  tag: 'name',
};
const usualViews = Object.assign({}, ...Object.entries(labels).map(([one, label]) => viewsOf(one, label)));

/** A site with a page for each action of each model. `text(path)` gives a page, or its status if that is not 200. */
export async function journal(t, routes, { views, ...options } = {}) {
  const served = await site(t, { db, routes, views: { ...usualViews, ...views }, ...options });
  async function text(path, init) {
    const { status, body, error, headers } = await served.visit(path, init);
    if (status >= 500) return error?.code ?? error;
    return status === 200 ? body : status === 303 ? `→ ${headers.get('location')}` : status;
  }
  return { ...served, text };
}
