import assert from 'node:assert/strict';
import { test } from 'node:test';
import { exposer, project } from './check-support.js';

const cwd = project(
  {
    'package.json': '{ "type": "module", "exposer": { "app": "lib/site.js" } }',
    'lib/site.js': `import Koa from 'koa';
import Router from '@koa/router';
import { Controller, Model, action, exposer, resources, restful } from 'koa-context-exposer';
class Post extends Model {}
class PostsController extends restful(Post) {}
class DeskController extends Controller { drafts() { this.render('posts/index'); } }
const desk = new Router().get('drafts', '/drafts', action(DeskController, 'drafts'));
const router = new Router().all('/ping', () => {}).use((koa, next) => next()).use('/desk', desk.routes());
resources(router, 'posts', PostsController, { only: ['index', 'show', 'update'] });
export const createApp = async () => new Koa().use(exposer({ views: 'views' })).use(router.routes());`,
    'views/posts/index.njk': '',
    'views/posts/edit.njk': '',
  },
  [],
);

test('lists method, path, name, action and template, in the order of matching', async () => {
  const { code, stdout } = await exposer(cwd, 'routes');
  assert.equal(code, 0);
  assert.deepEqual(stdout.trimEnd().split('\n'), [
    'Method     Path              Name    Action                  Template',
    'ALL        /ping',
    'GET        /desk/drafts      drafts  DeskController#drafts   posts/index.njk',
    'GET        /posts{.:format}  posts   PostsController#index   posts/index.njk',
    'GET        /posts/:id        post    PostsController#show    posts/show.njk (missing)',
    'PATCH|PUT  /posts/:id        post    PostsController#update  posts/edit.njk',
  ]);
});

test('--json gives the same as data, for a module named as an argument', async () => {
  const { stdout } = await exposer(cwd, 'routes', 'lib/site.js', '--json');
  assert.deepEqual(JSON.parse(stdout)[2], {
    methods: ['GET'],
    path: '/posts{.:format}',
    name: 'posts',
    controller: 'PostsController',
    action: 'index',
    templates: ['posts/index.njk'],
  });
});
