import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { Decorator, decorate, exposer, html, renderCtx, sameRecord, undecorate } from 'koa-context-exposer';
import { environmentWith, later, render } from '../support/templates.js';

class Product {
  #cost = 9;
  price = 15;
  name = '<Tea>';

  get cost() {
    return this.#cost;
  }

  margin(times = 1) {
    return (this.price - this.#cost) * times;
  }

  toString() {
    return this.name;
  }
}

class ProductDecorator extends Decorator {
  static alias = 'product';

  get label() {
    return `${this.product.name}!`;
  }

  get badge() {
    return html`<b>${this.name}</b>`;
  }

  async stock(unit = 'tins') {
    return `${await later(3)} ${unit}`;
  }
}

class PlusTen extends Decorator {
  get price() {
    return this.object.price + 10;
  }
}

const helpers = (decorators, files, options) =>
  exposer({ environment: environmentWith(files, { autoescape: true }), decorators }).helpers(options);

test('what a decorator does not define comes from the object, private fields included', async () => {
  const product = new Product();
  const shown = decorate(product, { with: ProductDecorator });
  assert.deepEqual([shown.price, shown.cost, shown.margin(2), shown.label], [15, 9, 12, '<Tea>!']);
  assert.equal(shown.object, product);
  assert.equal(
    await render('{{ p.cost }} {{ p.margin }} {{ p.margin(2) }} {{ p }}', { p: shown }),
    '9 6 12 &lt;Tea&gt;',
  );
});

test('it wraps a plain row, frozen or with no prototype, whatever its columns are called', async () => {
  const row = Object.freeze(Object.assign(Object.create(null), { price: 1, context: 'c', object: 'o', h: 'h' }));
  const p = decorate(row, { with: PlusTen });
  assert.equal(await render('{{ p.price }} {{ p.context }} {{ p.object }} {{ p.h }}', { p }), '11 c o h');
});

test('plain strings are escaped, markup is not, and members may be async', async () => {
  const p = decorate(new Product(), { with: ProductDecorator });
  assert.equal(
    await render('{{ p.label }} {{ p.badge }} {{ p.stock }} {{ p.stock("kg") }}', { p }),
    '&lt;Tea&gt;! <b>&lt;Tea&gt;</b> 3 tins 3 kg',
  );
});

test('a decorator may have private and public fields of its own', async () => {
  class Counted extends Decorator {
    #reads = 0;
    unit = 'x';
    _hidden = 'no';

    next() {
      return ++this.#reads;
    }
  }
  const p = decorate({}, { with: Counted });
  assert.equal(await render('{{ p.next }}{{ p.next }}{{ p.unit }}{{ p._hidden }}', { p }), '12x');
});

test('decorate() takes a record, a list, a promise or null', async () => {
  const options = { with: PlusTen };
  assert.equal(decorate(null, options), null);
  assert.equal(decorate(undefined, options), undefined);
  assert.equal(await decorate(later(null), options), null);
  assert.equal((await decorate(later({ price: 1 }), options)).price, 11);
  const list = await decorate(later([{ price: 1 }, null, { price: 2 }]), options);
  assert.deepEqual(
    list.map((item) => item?.price),
    [11, undefined, 12],
  );
});

test('decorators stack, the same one twice included', () => {
  const product = new Product();
  const once = decorate(product, { with: PlusTen });
  const twice = decorate(once, { with: PlusTen });
  const thrice = decorate(twice, { with: PlusTen });
  assert.deepEqual([product.price, once.price, twice.price, thrice.price], [15, 25, 35, 45]);
  assert.equal(thrice.margin(), 6);
  assert.equal(undecorate(thrice), product);
  assert.ok(sameRecord(thrice, product));
  assert.ok(!sameRecord(thrice, new Product()) && !sameRecord(null, null));
});

test('a decorator is named by class, name or function, or found by the class of the value or its parent', () => {
  const h = helpers([ProductDecorator, PlusTen]);
  class Gift extends Product {}
  assert.ok(decorate(new Gift(), { h }) instanceof ProductDecorator);
  assert.ok(decorate({ modelName: 'Product' }, { h }) instanceof ProductDecorator);
  assert.ok(decorate({}, { h, with: 'Product' }) instanceof ProductDecorator);
  const byRole = (product) => (product.price > 10 ? 'PlusTen' : ProductDecorator);
  assert.deepEqual(
    decorate([{ price: 11 }, { price: 1 }], { h, with: byRole }).map((one) => one.price),
    [21, 1],
  );
});

test('finding a decorator leaves a decorated value as it is', () => {
  const shown = decorate(new Product(), { with: PlusTen });
  assert.equal(decorate(shown, { h: helpers([ProductDecorator]) }), shown);
});

test('mistakes say what to do', () => {
  const h = helpers([ProductDecorator]);
  assert.throws(() => decorate({}, { h, with: 'ProdcutDecorator' }), /E_NO_DECORATOR.*Did you mean ProductDecorator/s);
  assert.throws(() => decorate(new Date(), { h }), /E_NO_DECORATOR.*DateDecorator/);
  assert.throws(() => decorate(new Product()), { code: 'E_NO_HELPERS' });
  assert.throws(() => decorate({}, { with: PlusTen }).h, { code: 'E_NO_HELPERS' });
  assert.throws(() => decorate({}, { using: PlusTen }), { code: 'E_UNKNOWN_OPTION' });
  assert.throws(() => Object.assign(decorate({ a: 1 }, { with: PlusTen }), { a: 2 }), {
    code: 'E_READ_ONLY_DECORATOR',
  });
  class Slip extends Decorator {
    static deny = ['secret'];
  }
  assert.throws(() => helpers([Slip]), /static denies/);
});

test('a base decorator and mixins add their members and declarations', async () => {
  class ApplicationDecorator extends Decorator {
    static denies = ['cost'];

    get money() {
      return this.h.money(this.object.price, 'EUR');
    }
  }
  const Loud = (Base) =>
    class extends Base {
      static denies = ['margin'];

      get loud() {
        return this.object.name.toUpperCase();
      }
    };
  class Shown extends Loud(ApplicationDecorator) {}
  const p = decorate(new Product(), { with: Shown, h: helpers([], {}, { locale: 'de' }) });
  assert.equal(await render('{{ p.money }} {{ p.loud }}{{ p.cost }}{{ p.margin }}', { p }), '15,00\u00a0€ &lt;TEA&gt;');
});

test('the decorate filter finds or names a decorator, and its keywords are the context', async () => {
  class TeaserDecorator extends Decorator {
    get label() {
      return this.object.name.slice(1, this.context.size);
    }
  }
  const page =
    '{{ (p | decorate).label }} {% for one in [p] | decorate("Teaser", size=3) %}{{ one.label }}{% endfor %}';
  const h = helpers([ProductDecorator, TeaserDecorator], { 'page.njk': `${page}{{ none | decorate }}` });
  assert.equal(String(await renderCtx(h, 'page', { p: later(new Product()) })), '&lt;Tea&gt;! Te');
});

test('a view object wraps several records, and renders its own partial and form', async () => {
  class Order extends Decorator {
    get total() {
      return this.object.product.price * this.object.line.amount;
    }

    summary() {
      return renderCtx(this, 'summary', { order: this });
    }

    form() {
      const form = this.h.form(null, { url: '/orders', values: this.object.line });
      return form.wrap(form.input('amount'));
    }
  }
  const h = helpers([], { 'summary.njk': '<p>{{ order.product.name }} {{ order.total }}</p>' });
  const order = decorate({ product: new Product(), line: { amount: 2 } }, { with: Order, h });
  assert.match(
    await render('{{ order.summary }}{{ order.form }}', { order }),
    /^<p>&lt;Tea&gt; 30<\/p><form [^>]*action="\/orders".*value="2"/,
  );
});

test('helpers made outside a request each keep their own locale and user', async () => {
  class Greeting extends Decorator {
    async text() {
      await later();
      return `${(await this.h.currentUser).name} ${this.h.number(this.object.price)}`;
    }
  }
  const site = exposer({ environment: environmentWith() });
  const greet = (locale, name) =>
    decorate({ price: 1.5 }, { with: Greeting, h: site.helpers({ locale, currentUser: { name } }) }).text();
  assert.deepEqual(await Promise.all([greet('de', 'Bo'), greet('en', 'Ann')]), ['Bo 1,5', 'Ann 1.5']);
});

test('the console shows names and runs no member', () => {
  assert.equal(inspect(decorate(new Product(), { with: PlusTen })), 'PlusTen { price, name }');
});
