import { action, Controller, Decorator, resources, restful } from 'koa-context-exposer';
import { Book } from '../decorators/press.js';
import { site } from '../support/site.js';

export class BookDecorator extends Decorator {
  static fields = ['id', 'title'];
}

export class BooksController extends restful(Book, { permit: ['title', 'price'], perPage: 4 }) {
  static formats = ['html', 'json', 'xml', 'csv'];

  async findAll() {
    return (await super.findAll()).orderBy('id');
  }
}

const views = {
  'books/index.njk': '{{ ctx.books | length }} books{{ ctx.h.flash.notice }}',
  'books/show.njk': '{{ ctx.book.title }}{{ ctx.h.flash.notice }}',
  'books/new.njk': 'new',
  'books/edit.njk': 'edit',
};

/** Adds `get(path, accept, headers)` and `send(method, path, data, headers)`, whose answers have `json`. */
export function withApi(served) {
  const parsed = (answer) => ({
    ...answer,
    type: answer.headers.get('content-type')?.split(';')[0],
    get json() {
      return JSON.parse(answer.body);
    },
  });
  const json = 'application/json';
  return {
    ...served,
    get: (path, accept = json, headers = {}) => served.visit(path, { headers: { accept, ...headers } }).then(parsed),
    send: (method, path, data, headers = {}) =>
      served
        .visit(path, {
          method,
          body: typeof data === 'string' ? data : JSON.stringify(data),
          headers: { accept: json, 'content-type': json, ...headers },
        })
        .then(parsed),
  };
}

/** Serves `controller` as the resource /books. */
export async function bookshop(t, { controller = BooksController, ...options }) {
  const routes = (router) => resources(router, 'books', controller);
  return withApi(
    await site(t, { routes, decorators: [BookDecorator], ...options, views: { ...views, ...options.views } }),
  );
}

/** Serves one action at /, for any method. */
export async function answering(t, index, { statics, ...options } = {}) {
  class ThingsController extends Controller {
    static formats = ['json', 'xml', 'csv', 'html', ...Object.keys(options.formats ?? {})];

    index() {
      return index(this);
    }
  }
  Object.assign(ThingsController, statics);
  return withApi(await site(t, { routes: (router) => router.all('/', action(ThingsController, 'index')), ...options }));
}

export const withFields = (...fields) =>
  class Declared extends Decorator {
    static fields = fields;
  };
