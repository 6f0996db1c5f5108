// Authors and their books, for the tests of decorators and responders.
import { belongsTo, hasMany, Model } from 'koa-context-exposer';
import { z } from 'zod';
import { createDatabase } from '../support/database.js';

export class Author extends Model {
  books() {
    return hasMany(this, Book).orderBy('id');
  }
}

export class Book extends Model {
  static schema = z.object({ title: z.string('is required').min(1, 'is required') });
  static scopes = { dear: (books, least = 20) => books.where('price', '>=', least) };

  author() {
    return belongsTo(this, Author);
  }
}

/** Three authors with two books each. Book n costs 5n. `reset()` puts them back. */
export async function press() {
  const database = await createDatabase();
  const { db } = database;
  await db.schema.createTable('authors', (table) => {
    table.increments();
    table.string('name');
    table.string('secret');
  });
  await db.schema.createTable('books', (table) => {
    table.increments();
    table.integer('author_id');
    table.string('title');
    table.integer('price');
    table.datetime('updated_at');
  });
  await db('authors').insert(['Ann', 'Bo', 'Cy'].map((name) => ({ name, secret: 'SECRET' })));
  const books = [1, 2, 3, 4, 5, 6].map((n) => ({
    title: `Book ${n}`,
    author_id: Math.ceil(n / 2),
    price: 5 * n,
    updated_at: `2024-03-0${n} 12:00:00`,
  }));
  await db('books').insert(books);
  async function reset() {
    await db('books').delete();
    await db('books').insert(books.map((book, index) => ({ id: index + 1, ...book })));
  }
  return { ...database, reset };
}
