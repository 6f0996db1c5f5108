import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { Decorator, decorate, exposer, ListDecorator, Records, renderCtx } from 'koa-context-exposer';
import { environmentWith, render } from '../support/templates.js';
import { Author, press } from './press.js';

const { db } = await press();

const selfish = {
  itself() {
    return this;
  },
  async later() {
    return this;
  },
  family() {
    return [this];
  },
  toJSON() {
    return { secret: this.secret };
  },
  valueOf() {
    return this.secret;
  },
};
Object.assign(Author.prototype, selfish);

class Instance {
  name = 'Ann';
  secret = 'SECRET';
  self = this;
}
Object.assign(Instance.prototype, selfish);

const objects = {
  'a model': await new Records(db).all(Author).find(1),
  'a row': await db('authors').first(),
  'an instance': new Instance(),
};

class Careless extends Decorator {
  static alias = 'author';
  kept = this.object;

  get raw() {
    return this.object;
  }

  async fetched() {
    return this.object;
  }
}
class Denying extends Careless {
  static denies = ['secret'];
  static list = ListDecorator;
}
class Allowing extends Careless {
  static allows = ['name', 'self', 'itself', 'later', 'family'];
}

const wrappings = {
  denies: (object) => decorate(object, { with: Denying }),
  allows: (object) => decorate(object, { with: Allowing }),
  'denies under another': (object) => decorate(decorate(object, { with: Denying }), { with: Careless }),
  'denies over another': (object) => decorate(decorate(object, { with: Careless }), { with: Denying }),
};

const ways = 'object author raw kept fetched self itself later family[0] delegate __proto__ constructor'.split(' ');
const routes = [
  '{{ a.secret }}{{ a["secret"] }}{{ a["secret" | safe] }}{{ a.secret | default("") }}',
  ...ways.map((way) => `{{ a.${way}.secret }}`),
  '{{ a.toJSON.secret }}{{ a.valueOf }}{{ a }}{{ a ~ "" }}{{ a + "" }}{{ a | string }}{{ [a] | join }}',
  '{{ a | dump }}{{ [a] | dump }}{{ { a: a } | dump }}{{ a | urlencode }}',
  '{% for key, value in a %}{{ key }}{{ value }}{{ value.secret }}{% endfor %}',
  '{% for key, value in a | dictsort %}{{ key }}{{ value }}{{ value.secret }}{% endfor %}',
  '{% for pair in a | list %}{{ pair.value }}{{ pair.value.secret }}{% endfor %}',
  '{{ [a] | join(",", "secret") }}{{ [a] | sum("secret") }}{{ [a] | groupby("object.secret") | dump }}',
  '{{ "SECRET" if "secret" in a or [a] | selectattr("secret") | length }}',
  '{{ list }}{{ list | dump }}{{ list.object[0].secret }}{{ list[0].secret }}{{ list.slice(0)[0].secret }}',
];

for (const [kind, object] of Object.entries(objects)) {
  for (const [how, wrap] of Object.entries(wrappings)) {
    test(`no template reaches a member of ${kind} that is withheld by ${how}`, async () => {
      const locals = { a: wrap(object), list: wrap([object]) };
      assert.equal(await render('{{ a.name }}{{ a.raw.name }}{{ list[0].name }}', locals), 'AnnAnnAnn');
      for (const route of routes) {
        // An instance that holds itself cannot be dumped, bare or not.
        const output = await render(route, locals).catch(
          (error) => assert.match(error.message, /circular|call stack/) ?? '',
        );
        assert.doesNotMatch(output, /SECRET/, route);
      }
      assert.doesNotMatch(inspect(locals) + Object.keys(locals.a) + locals.a.secret, /secret/i);
    });
  }
}

test('JSON.stringify sees what a template would', () => {
  assert.equal(JSON.stringify(wrappings.denies(objects['a model'])), '{"id":1,"name":"Ann"}');
});

test('with an empty allows, only the decorator shows, and toString is a member like any other', async () => {
  class Sealed extends Decorator {
    static allows = [];
    static list = ListDecorator;

    get initial() {
      return this.object.name[0];
    }
  }
  const object = { name: 'Ann', toString: () => 'SECRET' };
  const a = decorate(object, { with: Sealed });
  assert.equal(
    await render('{{ a.initial }}{{ a.name }} {{ a | dump | safe }} {{ a }}', { a }),
    'A {} [object Object]',
  );
  assert.doesNotMatch(String(decorate([object], { with: Sealed })), /SECRET/);
});

test('a form shows no withheld value, even one that the decorator presents by role', async () => {
  class ByRole extends Decorator {
    static denies = ['secret', 'context'];

    get secret() {
      return undefined;
    }

    get name() {
      return this.object.name.toUpperCase();
    }
  }
  const form = `{% call(f) ctx.h.form(a, url="/") %}
    {{ f.input("name") }}{{ f.input("secret") }}{{ f.input("context") }}{{ f.fields("object").input("secret") }}
    {{ f.select("x", [a], labelField="secret") }}{% endcall %}`;
  const h = exposer({ environment: environmentWith({ 'form.njk': form }) }).helpers();
  const shown = decorate({ id: 1, name: 'Ann', secret: 'SECRET', context: 'SECRET' }, { with: ByRole });
  for (const a of [shown, decorate(shown, { with: Careless })]) {
    const markup = String(await renderCtx(h, 'form', { a }));
    assert.match(markup, /value="Ann"/);
    assert.doesNotMatch(markup, /SECRET/);
  }
});
