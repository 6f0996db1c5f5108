import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Renderer } from 'koa-context-exposer/templates';
import { environmentWith, later } from '../support/templates.js';

/** Renders with a `{% tag args %}…{% endtag %}` that calls `run`. */
function withTag(kind, run, source, locals, files) {
  const environment = environmentWith(files).addExtension('Tag', {
    tags: ['tag'],
    parse(parser, nodes) {
      const token = parser.nextToken();
      const args = parser.parseSignature(null, true);
      parser.advanceAfterBlockEnd(token.value);
      const body = parser.parseUntilBlocks('endtag');
      parser.advanceAfterBlockEnd();
      return new nodes[kind === 'async' ? 'CallExtensionAsync' : 'CallExtension'](this, 'run', args, [body]);
    },
    run,
  });
  return new Renderer(environment).renderString(source, locals);
}

const styles = {
  'a synchronous tag': ['sync', (_c, n, body) => body().toUpperCase() + n],
  'a tag that catches errors': [
    'sync',
    (_c, n, body) => {
      try {
        return body().toUpperCase() + n;
      } catch {
        return 'fallback';
      }
    },
  ],
  'a tag that returns a promise': ['sync', async (_c, n, body) => (await later()) ?? body().toUpperCase() + n],
  'an asynchronous tag with a callback': [
    'async',
    (_c, n, body, done) => body((e, html) => done(e, html.toUpperCase() + n)),
  ],
  'an asynchronous tag that calls its body later': [
    'async',
    (_c, n, body, done) => setImmediate(() => done(null, body().toUpperCase() + n)),
  ],
};

for (const [name, [kind, run]] of Object.entries(styles)) {
  test(`${name} gets settled arguments and a settled body, which runs once`, async () => {
    let runs = 0;
    const word = () => later(`w${++runs}`);
    const source = '{% for i in [1] %}{% tag n %}{{ word() }}-{{ i }}{% endtag %}{% endfor %}';
    assert.equal(await withTag(kind, run, source, { n: later(7), word }), 'W1-17');
  });

  test(`a failure in the body of ${name} fails the render`, async () => {
    const fail = () => Promise.reject(Object.assign(new Error('no'), { status: 403 }));
    await assert.rejects(withTag(kind, run, '{% tag 1 %}{{ fail() }}{% endtag %}', { fail }), { status: 403 });
  });
}

test('a body that the tag does not ask for never runs, and one asked for twice runs twice', async () => {
  let runs = 0;
  const repeat = (_context, times, body) => Array.from({ length: times }, () => body()).join('');
  const source = '{% tag 0 %}{{ next() }}{% endtag %}{% tag 2 %}{{ next() }}{% endtag %}';
  assert.equal(await withTag('sync', repeat, source, { next: () => later(++runs) }), '12');
});

test('a tag reads and sets variables through its context', async () => {
  const run = (context, body) => {
    context.ctx.b = context.lookup('a') + 1;
    return body();
  };
  assert.equal(await withTag('sync', run, '{% tag %}{{ b }}{{ c }}{% endtag %}', { a: 1, c: later(3) }), '23');
});

test('a tag that keeps the text of a body which was still waiting is an error, not an empty page', async () => {
  let kept;
  const run = (_context, body, done) =>
    setImmediate(() => {
      kept ??= body();
      done(null, kept);
    });
  await assert.rejects(withTag('async', run, '{% tag %}{{ x() }}{% endtag %}', { x: () => later(1) }), {
    code: 'E_UNAWAITED_MARKUP',
  });
});

test('endless recursion through an asynchronous tag ends', async () => {
  const run = (_context, body, done) => setImmediate(() => body(done));
  const files = { self: '{% tag %}{% include "self" %}{% endtag %}' };
  await assert.rejects(withTag('async', run, files.self, {}, files), { code: 'E_TEMPLATE_RECURSION' });
});
