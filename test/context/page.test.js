import assert from 'node:assert/strict';
import { test } from 'node:test';
import { action, Controller } from 'koa-context-exposer';
import { site } from '../support/site.js';

async function pageFor(t, Class, name, template, path = '/7') {
  const { visit } = await site(t, {
    views: { [`${template}.njk`]: '{{ page | dump | safe }}' },
    routes: (router) => router.get('/{:id}', action(Class, name)),
  });
  const { body, error } = await visit(path);
  assert.ifError(error);
  return JSON.parse(body);
}

class PostsController extends Controller {}

test('the page describes the action by convention', async (t) => {
  assert.deepEqual(await pageFor(t, PostsController, 'show', 'posts/show'), {
    name: 'show_post_item',
    action: 'show',
    type: 'item',
    id: '7',
    mode: null,
    controllerName: 'posts',
    resource: { name: 'post', type: 'item' },
  });
  const list = await pageFor(t, PostsController, 'index', 'posts/index', '/');
  assert.deepEqual([list.name, list.type, list.id], ['index_post_list', 'list', null]);
  const about = await pageFor(t, PostsController, 'about', 'posts/about');
  assert.deepEqual([about.name, about.type], ['about_post', null]);
});

test("listed actions add to the defaults and to the parent's", async (t) => {
  class Base extends Controller {
    static listActions = ['search'];
  }
  class BirdSightingsController extends Base {
    static namespace = 'admin';
    static listActions = ['rare'];
    static itemActions = ['map'];
  }
  for (const [name, type] of Object.entries({
    index: 'list',
    search: 'list',
    rare: 'list',
    map: 'item',
    edit: 'item',
  })) {
    const page = await pageFor(t, BirdSightingsController, name, `admin/bird_sightings/${name}`);
    assert.equal(page.name, `${name}_bird_sighting_${type}`);
  }
});

test('names, id and mode can be changed, and pageName sees the mode', async (t) => {
  class APIKeysController extends Controller {
    show() {
      this.page.mode = 'preview';
      this.page.id = 'mine';
    }
    pageName() {
      return `${super.pageName()}_${this.page.mode}`;
    }
  }
  const page = await pageFor(t, APIKeysController, 'show', 'api_keys/show');
  assert.deepEqual([page.name, page.id], ['show_api_key_item_preview', 'mine']);

  class Renamed extends Controller {
    static controllerName = 'staff';
    static resourceName = 'employee';
  }
  assert.equal((await pageFor(t, Renamed, 'show', 'staff/show')).name, 'show_employee_item');
});
