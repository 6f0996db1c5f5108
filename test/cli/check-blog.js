/** An application with one of each mistake. A line that must be reported names its code; all others must pass. */

const code = {
  'src/models.ts': `import { Decorator, ListDecorator, Model, belongsTo, hasMany, type Relation } from 'koa-context-exposer';
export class User extends Model {
  declare name: string;
  declare email: string;
  declare digest: string;
  protected salt() { return ''; }
  owns(post: Post) { return post.id > 0; }
}
export class Post extends Model {
  static override scopes = {
    recent: (posts: Relation<Post>) => posts,
    since: (posts: Relation<Post>, _year: number) => posts,
  };
  declare id: number;
  declare title: string;
  declare notes: string;
  declare created_at: Date | null;
  author(): Promise<User | null> { return belongsTo(this, User); }
  replies(): Relation<Post> { return hasMany(this, Post); }
  excerpt(length: number) { return this.title.slice(0, length); }
}
export class Log extends Model {}
class UserDecorator extends Decorator<User> {
  static denies = ['digest'];
  get initials() { return this.object.name[0]; }
}
class PostList extends ListDecorator { get heading() { return 'Posts'; } }
export class PostDecorator extends Decorator<Post> {
  static denies = ['notes'];
  static list = PostList;
  get headline() { return this.object.title; }
  author() { return this.decorate(this.object.author(), { with: UserDecorator }); }
  replies() { return this.decorate(this.object.replies(), { with: TeaserDecorator }); }
  protected get raw() { return ''; }
}
export class TeaserDecorator extends Decorator<Post> {
  static allows = ['title'];
  get teaser() { return ''; }
}
export const decorators = [PostDecorator, UserDecorator, TeaserDecorator];`,

  'src/app.ts': `import Router from '@koa/router';
import Koa from 'koa';
import { Controller, Helpers, ViewContext, action, after, bareNames, decorateBeforeRender, exposeCached, exposed } from 'koa-context-exposer';
import { exposer, mirrorFields, mirrorState, resources, restful } from 'koa-context-exposer';
import { Log, Post, PostDecorator, User, decorators } from './models.js';

class AppHelpers extends Helpers { shout(text: string, options?: { times: number }) { return text + options; } }
class PagesView extends ViewContext<PagesController> {
  get total() { return 1; }
  greet(name: string) { return name; }
  protected secret() { return 1; }
  _hidden() { return 1; }
}
class PagesController extends Controller { // E_EMPTY_ACTION
  static override viewContext = PagesView;
  static override blocks = { 'HX-Target': { a: 'alone',
    b: 'nowhere' } }; // E_UNKNOWN_BLOCK
  posts = exposeCached(() => this.records.all(Post));
  shown = exposeCached(() => this.records.all(Post), { decorate: PostDecorator });
  loaded = exposeCached(() => this.records.all(Post).load(), { decorate: true });
  teaser = exposeCached(() => this.records.all(Post).first(), { decorate: 'Teaser' });
  user = exposeCached(() => this.records.all(User).first());
  log = exposeCached(() => this.records.all(Log).first());
  plain = exposed(() => ({ size: 1, tags: [Promise.resolve({ label: 'a' })], byId: new Map<number, User>() }));
  either = exposed((): User | Post => new User());
  loose = exposed((): any => 1);
  square = exposed((side: number) => ({ area: side * side }));
  inner = exposed(() => 1, { expose: false });
  byCode = exposed(() => 1);
  forgotten = exposed(() => this.byCode()); // W_UNREAD_EXPOSURE
  chosen() { this.render('other'); }
  lost() { this.render('gone'); } // E_MISSING_TEMPLATE
  idle() { this.page.mode = 'x'; } // E_MISSING_TEMPLATE
  away() { /* this.render('old') */ this.redirect('/'); }
}
class ArticlesController extends restful(Post, { decorate: PostDecorator }) {}
class LegacyController extends Controller {
  static override integrations = [mirrorState({ only: ['flag'] }), mirrorFields({ only: ['user'] }), decorateBeforeRender(), bareNames()];
  user = new User();
  post = exposeCached(() => this.records.all(Post).first());
}
class ApiController extends Controller {
  static override formats = ['json'];
  apis = exposed(() => []);
}
class ThemesController extends Controller {
  theme = exposed(() => 'a');
  show() { this.render(this.theme()); }
  leave = after(() => this.redirect('/'), { only: ['reset'] });
}

export function createApp() {
  class InnerController extends Controller { thing = exposed(() => 1); }
  const router = new Router();
  for (const name of 'fields decorated calls flow parts filters chosen lost idle away nothing'.split(' '))
    router.get('/' + name, action(PagesController, name));
  resources(router, 'articles', ArticlesController, { only: ['index', 'show', 'destroy'] });
  router.get('/legacy', action(LegacyController, 'show'));
  router.get('/api', action(ApiController, 'index'));
  router.get('/theme', action(ThemesController, 'show'));
  router.post('/theme', action(ThemesController, 'reset'));
  router.get('/inner', action(InnerController, 'show'));
  const site = exposer({ views: 'views', decorators, helpers: AppHelpers, errorPages: 'errors' });
  site.environment.addFilter('own', (value) => value).addGlobal('version', 1);
  site.environment.addExtension('Box', { tags: ['box'], parse(parser: any, nodes: any) {
    const tag = parser.nextToken();
    const args = parser.parseSignature(null, true);
    parser.advanceAfterBlockEnd(tag.value);
    const body = parser.parseUntilBlocks('endbox');
    parser.advanceAfterBlockEnd();
    return new nodes.CallExtension(this, 'run', args, [body]);
  } });
  return { app: new Koa().use(site).use(router.routes()) };
}`,
};

const views = {
  'pages/fields': `{{ ctx.total }} {{ ctx.total() }} {{ ctx.user.name.length }} {{ ctx.page.name }} {{ page.resource.name }}
{{ ctx.psots }} {# E_UNKNOWN_EXPOSURE #}
{{ ctx.inner }} {# E_UNKNOWN_EXPOSURE #}
{{ ctx._hidden }} {# E_UNKNOWN_EXPOSURE #}
{{ ctx.koa }} {# E_UNKNOWN_EXPOSURE #}
{{ ctx.secret }} {# E_PROTECTED_MEMBER #}
{{ ctx.user.salt }} {# E_PROTECTED_MEMBER #}
{{ ctx.user["nmae"] }} {# E_UNKNOWN_FIELD #}
{{ page.nmae }} {# E_UNKNOWN_FIELD #}
{{ ctx.posts.recent.since(2020).first.author.name }} {{ ctx.posts[0].replies.recent.length }}
{{ ctx.posts.recnt }} {# E_UNKNOWN_FIELD #}
{{ ctx.posts.first.replies.recnt }} {# E_UNKNOWN_FIELD #}
{{ ctx.posts.build }} {# E_UNKNOWN_FIELD #}
{{ ctx.plain.tags[0].label }} {{ ctx.either.title }} {{ ctx.either.name }} {{ ctx.log.anything }}
{{ ctx.plain.tags[0].lable }} {# E_UNKNOWN_FIELD #}
{{ ctx.either.neither }} {# E_UNKNOWN_FIELD #}
{{ ctx.loose.a.b(1) }} {{ ctx.user[ctx.loose].c }} {{ version.major }} {{ undefined }}
{{ ctx.posts.first.created_at.toISOString }} {# E_PRINTED_FUNCTION #}
{{ user }} {# E_UNKNOWN_VARIABLE #}`,

  'pages/decorated': `{{ ctx.shown.heading }} {{ ctx.shown.recent.first.headline }} {{ ctx.shown[0].title }} {{ ctx.loaded.length }}
{% for post in ctx.shown.recent %}{{ post.headline }} {{ post.author.initials }} {{ post.author.email }} {{ ctx.user.owns(post) }}
{{ post.notes }} {# E_DENIED_MEMBER #}
{{ post.author.digest }} {# E_DENIED_MEMBER #}
{{ post.object }} {# E_DENIED_MEMBER #}
{{ post.raw }} {# E_PROTECTED_MEMBER #}
{{ post.author.intials }} {# E_UNKNOWN_FIELD #}
{% for reply in post.replies %}{{ reply.teaser }} {{ reply.title }} {{ post.replies.length }} {{ post.replies.recent.count }}
{{ reply.id }} {# E_DENIED_MEMBER #}
{% endfor %}{% endfor %}
{{ (ctx.loaded | first).headline }} {{ ctx.loaded[0].headline }} {{ ctx.teaser.teaser }} {{ (ctx.user | decorate).initials }}
{{ ctx.loaded[0].notes }} {# E_DENIED_MEMBER #}
{{ ctx.teaser.id }} {# E_DENIED_MEMBER #}
{{ ctx.posts.first.headline }} {# E_UNKNOWN_FIELD #}
{{ (ctx.posts.first | decorate("Teaser")).headline }} {# E_UNKNOWN_FIELD #}
{{ ctx.user | decorate("Nobody") }} {# E_NO_DECORATOR #}`,

  'pages/calls': `{{ ctx.greet("a") }} {{ ctx.square(2).area }} {{ ctx.greet(ctx.user.name | upper) }} {{ ctx.posts.orderBy("id", "desc").count }}
{{ ctx.greet(1) }} {# E_WRONG_ARGUMENTS #}
{{ ctx.square(ctx.user.name) }} {# E_WRONG_ARGUMENTS #}
{{ ctx.posts.orderBy("id", "dsc") }} {# E_WRONG_ARGUMENTS #}
{{ ctx.h.buttonTo("a", "/", method=ctx.user.name) }}
{{ ctx.greet }} {# E_WRONG_ARGUMENTS #}
{{ ctx.total(1) }} {# E_WRONG_ARGUMENTS #}
{{ ctx.square(2).aera }} {# E_UNKNOWN_FIELD #}
{{ ctx.posts.since("then") }} {# E_WRONG_ARGUMENTS #}
{{ ctx.posts.first.excerpt() }} {# E_WRONG_ARGUMENTS #}
{{ ctx.h.shout("a", times=2) }} {{ ctx.h.truncate("a", omission="…") }} {{ ctx.h.link("a", to="/", class="b") }}
{{ ctx.h.shout("a", times="2") }} {# E_WRONG_ARGUMENTS #}
{{ ctx.h.shuot("a") }} {# E_UNKNOWN_FIELD #}
{{ ctx.h.truncate("a", length="long") }} {# E_WRONG_ARGUMENTS #}
{{ ctx.h.pluralize(1, "a", plurl="b") }} {# E_UNKNOWN_OPTION #}
{% call ctx.h.link("/", class="a") %}{{ ctx.total }}{% endcall %}
{% call(f) ctx.h.form(ctx.user, novalidate=true) %}{{ f.field("name", required=true) }}
{{ f.feild("name") }} {# E_UNKNOWN_FIELD #}
{% call(g) f.fields("address") %}{{ g.inptu("town") }}{% endcall %} {# E_UNKNOWN_FIELD #}
{% endcall %}`,

  'pages/flow': `{% set first = ctx.posts.first %}{% set h = ctx.h %}{% set c = ctx %}{{ h.date(first.created_at) }} {{ c.total }}
{{ first.titel }} {# E_UNKNOWN_FIELD #}
{% if ctx.absent is defined %}{{ ctx.absent.name }}{% endif %} {{ ctx.absent | default("") }} {{ first.extra if first.extra is defined }}
{% if ctx.absent %}{% endif %} {# E_UNKNOWN_EXPOSURE #}
{% if page.controllerName == "themes" %}{{ ctx.theme }}
{{ ctx.thmee }}{% endif %} {# E_UNKNOWN_EXPOSURE #}
{% set who = first %}{% if ctx.total %}{% set who = ctx.user %}{% endif %}{{ who.title }} {{ who.name }}
{% set last = false %}{% for post in ctx.posts %}{{ last.title }} {{ before.title }}{% set last = post %}{% set before = post %}
{{ loop.indx }} {# E_UNKNOWN_FIELD #}
{% endfor %}
{{ post.title }} {# E_UNKNOWN_VARIABLE #}
{% for id, user in ctx.plain.byId %}{{ id.toFixed(1) }} {{ user.nmae }}{% endfor %} {# E_UNKNOWN_FIELD #}
{% set seen = [] %}{{ seen.push(first) }} {{ seen[0].title }} {% set sizes = [1] %}{{ sizes.push(2) }}
{% set names = ["a"] %}{{ names.push("b") }} {{ names.includes(first.title) }} {% for way in ["asc", "desc"] %}{{ ctx.posts.orderBy("id", way).count }}{% endfor %}
{% set way = "as" ~ "c" %}{{ ctx.posts.orderBy("id", way).count }}
{% switch first.id %}{% case 1 %}{{ first.di }}{% endswitch %} {# E_UNKNOWN_FIELD #}
{% set words %}{{ first.tilte }}{% endset %}{{ words.length }} {# E_UNKNOWN_FIELD #}
{% cache [first.id], ttl=first.tll %}{{ first.title }}{% endcache %} {# E_UNKNOWN_FIELD #}
{% cache first.id, shared=true, tll=5 %}{% endcache %} {# E_UNKNOWN_OPTION #}
{% box first.id, size=1, ttl=first.ttl %} {# E_UNKNOWN_FIELD #}
{{ first.body }}{% endbox %} {# E_UNKNOWN_FIELD #}`,

  'pages/filters': `{{ ctx.posts | sort(attribute="author.name") | join(", ", "title") | own }} {{ (ctx.total | own).anything }}
{{ ctx.total | uper }} {# E_UNKNOWN_FILTER #}
{{ ctx.total is evn }} {# E_UNKNOWN_TEST #}
{{ ctx.user.name | replace("a") }} {# E_WRONG_ARGUMENTS #}
{{ (ctx.posts | reverse | last).titel }} {# E_UNKNOWN_FIELD #}
{{ ctx.posts | join(", ", "titel") }} {# E_UNKNOWN_FIELD #}
{% for row in ctx.posts | batch(2) %}{% for post in row %}{{ post.titel }}{% endfor %}{% endfor %} {# E_UNKNOWN_FIELD #}
{% for key, group in ctx.posts | groupby("title") | dictsort %}{{ key.length }} {{ group[0].titel }}{% endfor %} {# E_UNKNOWN_FIELD #}`,

  'pages/parts': `{% extends "layout.njk" %}{% import "macros.njk" as ui %}
{% from "macros.njk" import card, crad %} {# E_UNKNOWN_IMPORT #}
{% block mian %}{% endblock %} {# E_UNKNOWN_BLOCK #}
{% block alone %}{{ ctx.totl }}{% endblock %} {# E_UNKNOWN_EXPOSURE #}
{% block main %}{{ super() }}
{% for post in ctx.posts %}{{ renderCtx("pages/_row", { post: post }) }}{% include "./_included.njk" %}{% endfor %}
{{ renderCtx("pages/_row", { post: ctx.posts.first, lead: true }) }} {% include "none.njk" ignore missing %}
{{ renderCtx("pages/_rwo") }} {# E_MISSING_TEMPLATE #}
{{ card(ctx.user) }} {{ card(user=ctx.user, options={ wide: true }) }}
{{ card(ctx.user, optoins={}) }} {# E_WRONG_ARGUMENTS #}
{{ ui.lsit() }} {# E_UNKNOWN_IMPORT #}
{% call(post) ui.list(ctx.posts) %}{{ post.titel }}{% endcall %} {# E_UNKNOWN_FIELD #}
{% endblock %}`,
  'pages/_row': `{{ post.author.nmae }} {# E_UNKNOWN_FIELD #}
{% if lead %}{{ lead }}{% endif %}{% for reply in post.replies %}{{ renderCtx("pages/_row", { post: reply }) }}{% endfor %}
{% if laed %}{% endif %} {# W_NEVER_GIVEN #}
{{ size }} {# E_UNKNOWN_VARIABLE #}`,
  'pages/_included': '{{ loop.index }} {{ post.titel }} {# E_UNKNOWN_FIELD #}',
  layout: `{% set motto = "a" %}{% block main %}{{ motto }}
{{ ctx.toatl }}{% endblock %} {# E_UNKNOWN_EXPOSURE #}`,
  macros: `{% macro card(user, options={}) %}{{ ctx.total }} {{ options.wide }} {{ options.label.text }}
{{ user.nmae }}{% endmacro %} {# E_UNKNOWN_FIELD #}
{% macro list(items) %}{% for item in items %}{{ caller(item) }}{% endfor %}{% endmacro %}
{% macro unused(a) %}{{ a.b }} {{ ctx.elsewhere }} {{ a | nope }}{% endmacro %} {# E_UNKNOWN_FILTER #}`,
  broken: '{% if %} {# E_TEMPLATE_SYNTAX #}',
  'pages/other': '{{ ctx.user.nmae }} {# E_UNKNOWN_FIELD #}',

  'articles/index': `{% for post in ctx.posts %}{{ post.headline }}{% endfor %} {{ ctx.paths.new }}
{{ ctx.postList[0].titel }} {# E_UNKNOWN_FIELD #}
{{ ctx.posts.first.notes }} {# E_DENIED_MEMBER #}`,
  'articles/show': '{{ ctx.post.headline }} {{ ctx.post.titel }} {# E_UNKNOWN_FIELD #}',
  'legacy/show': `{{ ctx.flag.anything }} {{ flag }} {{ ctx.user.name }} {{ ctx.post.headline }} {{ post.title }}
{{ ctx.falg }} {# E_UNKNOWN_EXPOSURE #}
{{ ctx.user.nmae }} {# E_UNKNOWN_FIELD #}
{{ post.notes }} {# E_DENIED_MEMBER #}`,
  'themes/dark': '{{ ctx.thme }} {# E_UNKNOWN_EXPOSURE #}',
  'inner/show': '{{ ctx.thing.anything }} {{ ctx.thnig }} {# E_UNKNOWN_EXPOSURE #}',
  'errors/500': '{{ error.title }} {{ error.stack }} {# E_UNKNOWN_FIELD #}',
  'errors/404': `{% extends "errors/frame.njk" %}{% block main %}{{ ctx.visitor.name }} {{ visitor.name }} {{ ctx.forgotten }}
{{ ctx.h.lnik("a") }}{% endblock %} {# E_UNKNOWN_FIELD #}`,
  'errors/frame': '{{ ctx.siteName }} {{ siteName }} {% block main %}{% endblock %}',
  'rooms/404': '{{ error.stack }}',
  mail: '{{ anything.at.all }} {{ ctx.anything }} {{ ctx.h.ulr("a") }} {# E_UNKNOWN_FIELD #}',
};

export const blog = {
  ...code,
  ...Object.fromEntries(Object.entries(views).map(([name, text]) => [`views/${name}.njk`, text])),
};
