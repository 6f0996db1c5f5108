// The limit: no engine, and the same escaping function as ours.
import { escapeHtml as text } from '../../dist/templates/markup.js';
import { loadPosts, title } from '../page.js';
import { koaServing } from './koa.js';

const row = ({ id, title, summary, author }) =>
  `<article id="post-${id}"><h2><a href="/posts/${id}">${text(title)}</a></h2><p>${text(summary)}</p><p>By ${text(author.name)}</p></article>`;

export default (db) =>
  koaServing(async (koa) => {
    let main = '';
    for (const post of await loadPosts(db)) main += row(post);
    koa.set('Content-Type', 'text/html; charset=utf-8');
    koa.body = `<!doctype html><html lang="en"><head><meta charset="utf-8"><title>${text(title)}</title></head><body><h1>${text(title)}</h1><main>${main}</main></body></html>`;
  });
