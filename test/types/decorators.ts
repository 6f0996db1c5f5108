import {
  Controller,
  Decorator,
  decorate,
  hasMany,
  type Integration,
  ListDecorator,
  Model,
  mirrorState,
  type Records,
  type Relation,
  type Responder,
  undecorate,
} from 'koa-context-exposer';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const typeOf = <Actual>(_value: Actual) => ({
  is: <Expected>(..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {},
});

class Book extends Model {
  static override scopes = { dear: (books: Relation<Book>, least: number) => books.where('price', '>=', least) };
  declare title: string;
  declare price: number;
  declare cost: number;

  sequels(): Relation<Book> {
    return hasMany(this, Book);
  }
}

class Shelf extends ListDecorator<BookDecorator> {
  async prices() {
    return (await this.load()).map((book) => book.price);
  }
}

class BookDecorator extends Decorator<Book> {
  static alias = 'book';
  static denies = ['cost'] as const;
  static list = Shelf;
  declare readonly book: Book;

  get price(): string {
    return this.h.money(this.book.price, 'EUR');
  }
}

class TitleOnly extends Decorator<Book> {
  static allows = ['title'] as const;
}

export async function decorating(book: Book, maybe: Promise<Book | null>, records: Records) {
  const shown = decorate(book, { with: BookDecorator });
  typeOf(shown.title).is<string>();
  typeOf(shown.price).is<string>();
  typeOf(shown.sequels()).is<Relation<Book>>();
  typeOf(undecorate(shown)).is<Book>();
  typeOf((await decorate(maybe, { with: BookDecorator }))?.price).is<string | undefined>();
  typeOf(decorate([book], { with: TitleOnly }).map((one) => one.title)).is<string[]>();
  // @ts-expect-error denied
  shown.cost;
  // @ts-expect-error not allowed
  decorate(book, { with: TitleOnly }).price;
  // @ts-expect-error unknown option
  decorate(book, { using: TitleOnly });

  const list = decorate(records.all(Book), { with: BookDecorator }).scope('dear', 5).paginate({ page: 2 });
  typeOf((await list.find(1))?.title).is<string | undefined>();
  typeOf(await list.prices()).is<string[]>();
  typeOf(await list.total()).is<number>();
  for (const one of await list.load()) typeOf(one.title).is<string>();
  for await (const one of list) typeOf(one.price).is<string>();
}

const query: Integration<Controller> = { name: 'query', supply: ({ koa }) => koa.query };
const stamp: Responder = {
  name: 'stamp',
  respond({ koa, page }, next) {
    koa.set('Page', page.name);
    return next();
  },
};

export class BooksController extends Controller {
  static override integrations = [mirrorState(), query];
  static override responders = [stamp];
}
