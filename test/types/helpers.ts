import { type FormBuilder, Helpers, html, type SafeString } from 'koa-context-exposer';
import type { RegisteredHelpers } from '../../dist/helpers/register.js';

class AppHelpers extends Helpers {
  badge(text: string): SafeString {
    return this.tag('span', text, { class: ['badge', { wide: text.length > 9 }], data: { id: 1 } });
  }
}

declare module 'koa-context-exposer' {
  interface Register {
    helpers: AppHelpers;
    user: { name: string };
  }
}

declare const h: RegisteredHelpers;

h.badge('new') satisfies SafeString;
// @ts-expect-error: not a helper
h.bagde('new');

(await h.currentUser)?.name satisfies string | undefined;
// @ts-expect-error: it may be a promise
h.currentUser?.name;
// @ts-expect-error: not a field of the registered user
(await h.currentUser)?.email;

html`${['a', 1, null, html`<br>`]}` satisfies SafeString;
(await h.html`${[Promise.resolve('a')]}`) satisfies SafeString;
// @ts-expect-error: a promise among the values makes a promise
html`${Promise.resolve('a')}` satisfies SafeString;
// @ts-expect-error: an object has no text
html`${{ a: 1 }}`;
// @ts-expect-error: only html waits
h.tag('p', Promise.resolve('a'));

h.t('a', { count: 1 }) satisfies string;
// @ts-expect-error: markup among the values makes markup
h.t('a', { link: h.link('a', '/') }) satisfies string;

// @ts-expect-error: a route's parameters go under params
h.path('post', { id: 1 });
// @ts-expect-error: no such method
h.buttonTo('Go', '/', { method: 'fetch' });
// @ts-expect-error: money has a currency
h.money(1);

const form: FormBuilder = h.form({ id: 1 });
const pairs = [['One', 1]];
form.select('a', pairs) satisfies SafeString;
form.field('a', { choices: ['x'], required: true }) satisfies SafeString;
(await form.field('a', { choices: [{ id: 1, name: 'One' }] })) satisfies SafeString;
// @ts-expect-error: a record's label may have to be loaded
form.select('a', [{ id: 1, name: 'One' }]) satisfies SafeString;
