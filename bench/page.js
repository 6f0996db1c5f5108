// The page that every contender serves: posts with their authors, from two knex queries on SQLite.
import { join } from 'node:path';
import knex from 'knex';

export const viewsOf = (contender) => join(import.meta.dirname, 'views', contender);

export const title = 'Notes & queries';

export const authors = Array.from({ length: 10 }, (_item, index) => ({
  id: index + 1,
  name: `Author O'Neill ${index + 1}`,
}));

export const postsFor = (count) =>
  Array.from({ length: count }, (_item, index) => ({
    id: index + 1,
    author_id: (index % authors.length) + 1,
    title: `Salt & stone, part ${index + 1}`,
    summary: `The yard builds two boats a year without drawings. "Running," she says, "is for people who put the box in the wrong place." Note ${index + 1} of many.`,
  }));

export async function createDatabase(rows) {
  const db = knex({ client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true });
  await db.schema
    .createTable('authors', (table) => [table.increments(), table.string('name')])
    .createTable('posts', (table) => [
      table.increments(),
      table.integer('author_id'),
      table.string('title'),
      table.text('summary'),
    ]);
  await db('authors').insert(authors);
  await db.batchInsert('posts', postsFor(rows), 100);
  return db;
}

export function withAuthors(posts, found) {
  const byId = new Map(found.map((author) => [author.id, author]));
  for (const post of posts) post.author = byId.get(post.author_id);
  return posts;
}

export async function loadPosts(db) {
  const posts = await db('posts').orderBy('id');
  return withAuthors(posts, await db('authors').whereIn('id', [...new Set(posts.map((post) => post.author_id))]));
}
