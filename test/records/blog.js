// The tables and models that most tests of records share.
import { belongsTo, hasMany, hasOne, Model, manyToMany, Records } from 'koa-context-exposer';
import { createDatabase } from '../support/database.js';

export class User extends Model {
  profile() {
    return hasOne(this, Profile);
  }
  posts() {
    return hasMany(this, Post, { foreignKey: 'author_id' });
  }
  notes() {
    return hasMany(this, Note, { as: 'subject' });
  }
}

export class Profile extends Model {}

export class Post extends Model {
  static scopes = {
    published: (posts) => posts.where({ published: true }),
    by: (posts, id) => posts.where('author_id', id),
  };
  author() {
    return belongsTo(this, User, { foreignKey: 'author_id' });
  }
  editor() {
    return belongsTo(this, User, { foreignKey: 'editor_id' });
  }
  comments() {
    return hasMany(this, Comment);
  }
  tags() {
    return manyToMany(this, Tag);
  }
  notes() {
    return hasMany(this, Note, { as: 'subject' });
  }
  excerpt(length = 4) {
    return this.title.slice(0, length);
  }
}

export class Comment extends Model {
  static scopes = { approved: (comments) => comments.where({ approved: true }) };
  user() {
    return belongsTo(this, User);
  }
}

export class Tag extends Model {}

export class Note extends Model {
  subject() {
    return belongsTo(this, [Post, User], { as: 'subject' });
  }
}

export const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
export const ids = (records) => records.map((record) => record.id);

/**
 * Users 1 to 3 and posts 1 to `posts`. Post n is by user n % 3 + 1, is published if n is odd, and has n % 4 comments
 * ("n.1", "n.2", …), of which the odd ones are approved.
 */
export async function createBlog({ posts = 12, ...settings } = {}) {
  const database = await createDatabase(settings);
  const { db } = database;
  await db.schema
    .createTable('users', (table) => {
      table.increments();
      table.string('name').notNullable().unique();
    })
    .createTable('profiles', (table) => {
      table.increments();
      table.integer('user_id').unsigned().references('users.id');
      table.string('bio');
    })
    .createTable('posts', (table) => {
      table.increments();
      table.integer('author_id').unsigned().notNullable().references('users.id');
      table.integer('editor_id').unsigned().references('users.id').onDelete('restrict');
      table.string('title', 20).notNullable();
      table.string('slug');
      table.integer('score');
      table.boolean('published').notNullable().defaultTo(false);
      table.datetime('created_at', { precision: 3 });
      table.datetime('updated_at', { precision: 3 });
      table.unique(['slug', 'author_id']);
    })
    .createTable('comments', (table) => {
      table.increments();
      table.integer('post_id').unsigned().notNullable().references('posts.id');
      table.integer('user_id').unsigned().references('users.id');
      table.string('body');
      table.boolean('approved').notNullable().defaultTo(false);
    })
    .createTable('tags', (table) => {
      table.increments();
      table.string('name');
    })
    .createTable('posts_tags', (table) => {
      table.increments();
      table.integer('post_id').unsigned().references('posts.id');
      table.integer('tag_id').unsigned().references('tags.id');
    })
    .createTable('notes', (table) => {
      table.increments();
      table.string('subject_type');
      table.integer('subject_id');
    });

  const all = range(posts);
  await db('users').insert([{ name: 'Ada' }, { name: 'Bo' }, { name: 'Cy' }]);
  await db('tags').insert([{ name: 'red' }, { name: 'green' }]);
  const post = (n) => ({ author_id: (n % 3) + 1, title: `Post ${n}`, published: n % 2 === 1 });
  await db('posts').insert(all.map((n) => ({ ...post(n), score: n % 5 === 0 ? null : n % 3 })));
  const comment = (n, m) => ({ post_id: n, user_id: m, body: `${n}.${m}`, approved: m % 2 === 1 });
  await db('comments').insert(all.flatMap((n) => range(n % 4).map((m) => comment(n, m))));
  await db('posts_tags').insert(all.flatMap((n) => range(n % 3).map((m) => ({ post_id: n, tag_id: m }))));
  return { ...database, all: (model) => new Records(db).all(model) };
}
