// What a body, a slot and a class add to a card: 50 cards in one page, rendered from code with no HTTP around them.
import assert from 'node:assert/strict';
import { Component, exposer, renderCtx } from 'koa-context-exposer';
import nunjucks from 'nunjucks';
import { interleave, printTable, ratio } from './rounds.js';

const card = (summary, footer) => `<article class="card" data-section="{{ post.section }}">
<h2>{{ ctx.h.link(post.title, "/posts/" ~ post.id) }}</h2>
<p>${summary}</p><p class="byline">{{ post.author.name }}, {{ ctx.h.date(post.published_at) }}</p>${footer}</article>`;
const footer = '{{ post.comments }} comments';
const slotted = card(
  '{{ caller() }}',
  '{% if slots.footer is defined %}<footer>{{ slots.footer }}</footer>{% endif %}',
);
const list = (item) => `{% for post in posts %}${item}{% endfor %}`;
const called = (name, body = '{{ post.summary }}', slot = footer) =>
  list(`{% call renderCtx("${name}", post=post) %}${body}{% slot "footer" %}${slot}{% endslot %}{% endcall %}`);
const [richBody, richFooter] = ['{{ post.summary | trim }}', '{{ ctx.h.number(post.comments) }} comments'];

const sources = {
  'plain.njk': list('{{ renderCtx("_plain", post=post) }}'),
  'slot.njk': called('_slot'),
  'class.njk': called('_class'),
  'richPlain.njk': list('{{ renderCtx("_richPlain", post=post) }}'),
  'richSlot.njk': called('_slot', richBody, richFooter),
  '_richPlain.njk': card(richBody, `<footer>${richFooter}</footer>`),
  '_plain.njk': card('{{ post.summary }}', `<footer>${footer}</footer>`),
  '_slot.njk': slotted,
  '_class.njk': slotted.replace('post.author.name', 'author'),
};

class Card extends Component {
  static template = '_class';

  get author() {
    return this.props.post.author.name;
  }
}

process.env.NODE_ENV = 'production';
const environment = new nunjucks.Environment({ getSource: (path) => sources[path] && { src: sources[path], path } });
const h = exposer({ environment, components: [Card] }).helpers();
const posts = Array.from({ length: 50 }, (_post, id) => ({
  id,
  title: `Bread & butter, part ${id}`,
  summary: 'What a baker learns in the hours before the town wakes, and why the first loaf is never sold.',
  section: 'food',
  author: { name: 'Ann O’Neil' },
  published_at: new Date(2024, 0, id + 1),
  comments: id % 7,
}));

const render = async (name) => String(await renderCtx(h, name, { posts }));

/** Processor time, which other work on the machine disturbs far less than it does the clock. */
async function timeOf({ name }, pages = 300) {
  const begun = process.cpuUsage();
  for (let page = 0; page < pages; page++) Buffer.byteLength(await render(name));
  const { user, system } = process.cpuUsage(begun);
  return user + system;
}

const contenders = ['plain', 'slot', 'class', 'richPlain', 'richSlot'].map((name) => ({ name }));
for (const contender of contenders) {
  assert.equal(await render(contender.name), await render('plain'));
  await timeOf(contender, 3000);
}
const times = await interleave(contenders, 31, timeOf);

printTable([
  ['A card', 'Time against the plain partial'],
  ['With a body and one slot', ratio(times.slot, times.plain, 0, 1.2)],
  ['The same, with a filter and a helper in them', ratio(times.richSlot, times.richPlain, 0, 1.2)],
  ['The first, with a Component class', ratio(times.class, times.plain)],
]);
