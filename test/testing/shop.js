import Router from '@koa/router';
import knex from 'knex';
import Koa from 'koa';
import {
  before,
  Decorator,
  exposeCached,
  exposed,
  exposer,
  Model,
  renderCtx,
  resources,
  restful,
  ViewContext,
} from 'koa-context-exposer';
import { folderWith } from '../support/templates.js';

export class Shelf extends Model {}
export class Book extends Model {}

export class BookDecorator extends Decorator {
  static fields = ['id', 'title'];

  get link() {
    return this.h.link(this.object.title, this.object);
  }

  get mine() {
    return this.h.currentUser?.name === 'Ann';
  }

  card() {
    return renderCtx(this, 'books/_card', { book: this });
  }
}

export class BooksView extends ViewContext {
  total = exposeCached(async () => (await this.controller.bookList()).length);
}

export class ShelvesController extends restful(Shelf) {}

export class BooksController extends restful(Book, { permit: ['title'], decorate: BookDecorator }) {
  static viewContext = BooksView;
  static formats = ['html', 'json'];

  guard = before(() => this.koa.assert(!this.koa.state.banned, 403));
  twice = exposed((number) => number * 2);
  secret = exposeCached(() => 'hidden', { expose: false });
}

/** A small application with one shelf that holds one book, and another book on no shelf. */
export async function shop(t, options = {}) {
  const db = knex({ client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true });
  t.after(() => db.destroy());
  await db.raw('create table shelves (id integer primary key)');
  await db.raw('create table books (id integer primary key, shelf_id integer, title text not null)');
  await db('shelves').insert({ id: 1 });
  await db('books').insert([{ title: 'Emma', shelf_id: 1 }, { title: 'Ulysses' }]);

  const router = new Router();
  resources(router, 'books', BooksController);
  resources(resources(router, 'shelves', ShelvesController), 'books', BooksController, { only: ['index'] });
  const views = folderWith({
    'layout.njk': '<body id="{{ page.name }}">{{ ctx.h.flash.notice }}{% block main %}{% endblock %}</body>',
    'books/index.njk':
      '{% extends "layout.njk" %}{% block main %}{% for book in ctx.books %}{{ renderCtx("books/_row", { book: book }) }}{% endfor %}{% endblock %}',
    'books/_row.njk': '[{{ book.title }}]',
    'books/_card.njk': '{{ book.title }} of {{ ctx.total }}',
    'books/show.njk': '{{ ctx.h.flash.notice }} {{ ctx.book.title }}',
    'books/new.njk': '{% call(f) ctx.h.form(ctx.book) %}{{ f.input("title") }}{% endcall %}',
  });
  const site = exposer({ views, db, ...options });
  const app = new Koa().use(site).use(router.routes());
  app.silent = true;
  return { app, site, db, router };
}
