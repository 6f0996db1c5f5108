import type { Knex } from 'knex';
import { before, Controller, exposeCached, exposed, renderCtx, ViewContext } from 'koa-context-exposer';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const typeOf = <Actual>(_value: Actual) => ({
  is: <Expected>(..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {},
});

interface Post {
  id: number;
  body: string;
}

class PostsView extends ViewContext<PostsController> {
  total = exposeCached(async () => (await this.controller.posts()).length);

  async excerpts(length: number) {
    return (await this.controller.posts()).map((post) => post.body.slice(0, length));
  }
}

// biome-ignore lint/suspicious/noExplicitAny: TypeScript demands it of a mixin's constructor
const Timed = <Base extends new (...args: any[]) => Controller>(Parent: Base) =>
  class extends Parent {
    now = exposed(() => new Date());
  };

class PostsController extends Timed(Controller) {
  static override viewContext = PostsView;
  declare readonly view: PostsView;

  posts = exposeCached(() => this.db<Post>('posts').select('*').orderBy('id'));
  post = exposeCached(async () => (await this.posts())[0] ?? null, { eager: ['show'] });
  excerpt = exposed((post: Post, length: number) => post.body.slice(0, length));
  guard = before(() => this.koa.assert(this.koa.state.user, 401), { except: ['index'] });

  async show() {
    typeOf(await this.posts()).is<Post[]>();
    typeOf(this.posts()).is<Promise<Post[]>>();
    typeOf(this.now()).is<Date>();
    typeOf(await this.view.total()).is<number>();
    typeOf(this.db).is<Knex>();
    typeOf(this.page.type).is<'list' | 'item' | null>();
    const post = await this.post();
    typeOf(this.excerpt(post, 3)).is<string>();
    this.posts.set([post]);
    await renderCtx(this.view, 'row', { post });

    // @ts-expect-error the value must have the resolver's type
    this.posts.set('text');
    // @ts-expect-error only a cached exposure can be set
    this.now.set(new Date());
    // @ts-expect-error arguments are checked
    this.excerpt(post, '3');
    // @ts-expect-error so are fields
    post.titel;
    // @ts-expect-error a cached exposure takes no arguments
    exposeCached((id: number) => id);
    // @ts-expect-error unknown option
    exposed(() => 1, { eagre: true });
  }
}
