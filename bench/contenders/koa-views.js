import views from 'koa-views';
import nunjucks from 'nunjucks';
import { loadPosts, title, viewsOf } from '../page.js';
import { koaServing } from './koa.js';

// One environment for all requests, so that templates are compiled once.
const nunjucksEnv = new nunjucks.Environment(new nunjucks.FileSystemLoader(viewsOf('stock')), { autoescape: true });
const settings = { extension: 'njk', map: { njk: 'nunjucks' }, options: { nunjucksEnv, cache: true } };

export default (db) =>
  koaServing(
    async (koa) => koa.render('index.njk', { title, posts: await loadPosts(db) }),
    views(viewsOf('stock'), settings),
  );
