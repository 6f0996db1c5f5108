// Exports a large table as CSV from a server of its own, whose heap is capped. Run as a child, it is that server.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import Router from '@koa/router';
import knex from 'knex';
import Koa from 'koa';
import { exposer, resources } from 'koa-context-exposer';
import { createDatabase, dialect } from '../support/database.js';
import { folderWith } from '../support/templates.js';
import { BooksController, withFields } from './bookshop.js';

async function fill(db, rows, width) {
  await db.schema.createTable('authors', (table) => table.increments() && table.string('name'));
  await db.schema.createTable(
    'books',
    (table) => table.increments() && table.integer('author_id') && table.text('title'),
  );
  await db('authors').insert({ name: 'Ann' });
  await db('books').insert({ author_id: 1, title: 'x'.repeat(width) });
  for (let count = 1; count < rows; count *= 2) {
    await db.raw(
      `insert into books (author_id, title) select author_id, title from books limit ${Math.min(count, rows - count)}`,
    );
  }
}

/** Gives the number of lines that arrived. */
export async function exportUnderCap({ rows, width, megabytes }) {
  const file = dialect === 'sqlite' ? { connection: { filename: join(folderWith(), 'books.sqlite') } } : {};
  const { db, config } = await createDatabase(file);
  await fill(db, rows, width);
  const server = fork(import.meta.filename, [JSON.stringify(config)], {
    execArgv: [`--max-old-space-size=${megabytes}`],
  });
  const exited = once(server, 'exit');
  try {
    const [port] = await Promise.race([once(server, 'message'), exited]);
    let lines = 0;
    for await (const chunk of (await fetch(`http://127.0.0.1:${port}/books.csv`)).body) {
      for (let at = chunk.indexOf(10); at !== -1; at = chunk.indexOf(10, at + 1)) lines++;
    }
    return lines;
  } finally {
    server.kill();
    await exited;
  }
}

if (process.argv[1] === import.meta.filename) {
  const router = new Router();
  resources(router, 'books', BooksController);
  const decorators = [
    class BookDecorator extends withFields('id', 'title', 'author') {},
    class AuthorDecorator extends withFields('name') {},
  ];
  const app = new Koa()
    .use(exposer({ views: '.', db: knex(JSON.parse(process.argv[2])), decorators }))
    .use(router.routes());
  const server = app.listen(0, '127.0.0.1', () => process.send(server.address().port));
  process.on('disconnect', () => process.exit());
}
