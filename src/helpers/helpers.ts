import type { SafeString } from '../templates/markup.js';
import { member, type Readable, whenReady } from '../templates/protocol.js';
import { pluralize } from '../text/inflection.js';
import { assetsOf, assetTags } from './assets.js';
import { formatDate } from './formats/dates.js';
import type { DateValue } from './formats/moment.js';
import { formatNumber, type NumberValue } from './formats/numbers.js';
import { type RelativeTimeOptions, relativeTime } from './formats/relative-time.js';
import { type TruncateOptions, truncate } from './formats/truncate.js';
import { type ButtonOptions, buttonTo } from './forms/button-to.js';
import { buildForm, type FormOptions } from './forms/form.js';
import type { FormBuilder } from './forms/form-builder.js';
import { refuseIgnored } from './ignored-arguments.js';
import { scriptJson } from './json.js';
import { hrefOf, resolveButton, resolveLink } from './link-options.js';
import { image, link } from './links.js';
import { type PaginationOptions, pagination } from './lists/pagination.js';
import { type SortLinkOptions, sortLink } from './lists/sort-link.js';
import { type MarkdownOptions, markdown } from './markdown.js';
import { type Attributes, mergeAttributes } from './markup/attributes.js';
import { type Content, checkResolved, type Text, toMarkup, toText } from './markup/content.js';
import { html, type PendingContent } from './markup/html.js';
import { tag } from './markup/tag.js';
import type { RegisteredFormBuilder, RegisteredUser } from './register.js';
import { simpleFormat } from './simple-format.js';
import type { FlashMessages, HelperSource } from './source.js';
import { readHelper, type Signatures, surplusArguments } from './template-calls.js';
import { translate } from './translate.js';
import { type LinkTarget, type PathOptions, pathTo, urlTo } from './urls.js';

type MaybeUser = RegisteredUser | null | undefined;
type PlainValue = string | number | bigint | boolean | Date | null | undefined | readonly string[];

// No parameter here may share its name with an HTML attribute (`name`, `target`, `content`) that a template passes.
export const signatures: Signatures<Helpers> = {
  tag: { parameters: ['tag', 'body', 'options'] },
  link: { parameters: ['body', 'to', 'options'] },
  linkIf: { parameters: ['condition', 'body', 'to', 'options'] },
  image: { parameters: ['src', 'options'] },
  buttonTo: { parameters: ['body', 'to', 'options'] },
  form: { parameters: ['record', 'options'], around: (form: FormBuilder, body) => form.wrap(body) },
  pagination: { parameters: ['list', 'options'] },
  sortLink: { parameters: ['body', 'column', 'options'] },
  path: { parameters: ['to', 'options'] },
  url: { parameters: ['to', 'options'] },
  pluralize: { parameters: ['count', 'singular', 'plural'] },
  truncate: { parameters: ['text', 'length', 'options'] },
  simpleFormat: { parameters: ['text'] },
  markdown: { parameters: ['text', 'options'] },
  date: { parameters: ['value', 'options'] },
  time: { parameters: ['value', 'options'] },
  dateTime: { parameters: ['value', 'options'] },
  relativeTime: { parameters: ['value', 'options'] },
  number: { parameters: ['value', 'options'] },
  money: { parameters: ['value', 'currency', 'options'] },
  tHtml: { parameters: ['key', 'options'] },
  t: { parameters: ['key', 'options'] },
};

const parameterCounts = new Map<string | number, number>([
  ...Object.entries({ csrfToken: 0, flash: 0, json: 1, asset: 1, assetTags: 2 }),
  ...Object.entries(signatures).map(([name, { parameters }]) => [name, parameters.length] as const),
]);

/** What the helpers know of their request. */
export let sourceOf: (h: Helpers) => HelperSource;

/**
 * `this.h` in code and `ctx.h` in templates. Extend it to add the application's own helpers.
 *
 * @example
 * ```ts
 * import { exposer, Helpers } from 'koa-context-exposer';
 *
 * class AppHelpers extends Helpers {
 *   euros(amount: number) {
 *     return this.money(amount, 'EUR'); // ctx.h.euros(3)
 *   }
 * }
 *
 * exposer({ views: 'views', helpers: AppHelpers });
 * ```
 */
export class Helpers implements Readable {
  readonly #source: HelperSource;

  /** @internal */
  constructor(source: HelperSource) {
    this.#source = source;
  }

  static {
    sourceOf = (h) => h.#source;
  }

  /** The language of this request, such as `en-GB`. */
  get locale(): string {
    return this.#source.locale;
  }

  /** The time zone in which dates and times are shown. */
  get timeZone(): string {
    return this.#source.timeZone ?? 'UTC';
  }

  /** Who is signed in. It may have to be loaded, so await it in code. */
  get currentUser(): MaybeUser | Promise<MaybeUser> {
    return this.#source.currentUser as MaybeUser | Promise<MaybeUser>;
  }

  /** The token that forms send as `_csrf`. Undefined outside a request. */
  csrfToken(): string | undefined {
    return this.#source.csrfToken();
  }

  /** This request's flash messages by kind: `{ notice: 'Saved.' }`. */
  flash(): FlashMessages {
    return this.#source.flash();
  }

  /** The path of a named route or of a record. */
  path(target: Text | object, options?: PathOptions): string {
    return pathTo(this.#source, target, options);
  }

  /** As `path()`, with the site's scheme and host. */
  url(target: Text | object, options?: PathOptions): string {
    return urlTo(this.#source, target, options);
  }

  /** Builds markup, escaping each value for the place where it stands. */
  html(strings: TemplateStringsArray, ...values: Content[]): SafeString;
  /** With a promise among the values, the result is a promise. */
  html(strings: TemplateStringsArray, ...values: PendingContent[]): SafeString | Promise<SafeString>;
  html(strings: TemplateStringsArray, ...values: PendingContent[]): SafeString | Promise<SafeString> {
    return html(strings, ...values);
  }

  /** Any element. */
  tag(name: string, content?: Content, attributes?: Attributes): SafeString {
    return tag(toText(name), content, attributes);
  }

  /**
   * Attributes for a start tag, from a component's own and those passed to it. Later ones win, and classes are joined.
   *
   * @example
   * ```njk
   * <article {{ ctx.h.attributes({ class: "card" }, attributes) }}>
   * ```
   */
  attributes(...sets: (Attributes | null | undefined)[]): SafeString {
    return mergeAttributes(sets);
  }

  /** A link to a URL or a record. If the URL is blank or unsafe, the content stands alone. A record takes `h.path()`'s options too. */
  link(content: Content, target: LinkTarget, attributes?: Attributes): SafeString {
    if (!attributes) return link(content, hrefOf(this.#source, target));
    return link(content, ...resolveLink(this.#source, target, attributes));
  }

  /** A link if the condition holds, or else its content alone. */
  linkIf(condition: unknown, content: Content, target: LinkTarget, attributes?: Attributes): SafeString {
    // A promise is truthy, and would show the link to everyone.
    checkResolved(condition);
    return condition ? this.link(content, target, attributes) : toMarkup(content);
  }

  /** An `<img>`, or nothing if the URL is blank or unsafe. */
  image(src: Text | URL | null | undefined, attributes?: Attributes): SafeString {
    return image(src, attributes);
  }

  /**
   * The URL of a file in `exposer({ assets })`, with a hash of its content.
   *
   * @example
   * ```njk
   * <link rel="stylesheet" href="{{ ctx.h.asset('site.css') }}">
   * ```
   */
  asset(name: Text): string {
    return assetsOf(this.#source).url(toText(name));
  }

  /** The tags that load a stylesheet or a module. With Vite, they load what it imports too, or Vite's client. */
  assetTags(name: Text, attributes?: Attributes): SafeString {
    return assetTags(this.#source, toText(name), attributes);
  }

  /** The nonce of this response's Content Security Policy. */
  get nonce(): string {
    return this.#source.nonce;
  }

  /** A subclass may keep a nonce of its own here. */
  set nonce(value: string) {
    Object.defineProperty(this, 'nonce', { value, writable: true, enumerable: true });
  }

  /** JSON that is safe inside `<script>`. A record gives its decorator's `fields`, so the result may be a promise. */
  json(value: unknown): SafeString | Promise<SafeString> {
    return whenReady(this.#source.serialise(value), scriptJson);
  }

  /** A form with one button, for a request that changes something. A record takes `action`, `query` and `anchor`. */
  buttonTo(content: Content, target: LinkTarget, options?: ButtonOptions): SafeString {
    return buttonTo(this.#source, content, ...resolveButton(this.#source, target, options));
  }

  /** A form builder bound to a record, or with null to the `values` and `errors` options. */
  form(record: object | null | undefined, options: FormOptions = {}): RegisteredFormBuilder {
    return buildForm(this.#source, record, options) as RegisteredFormBuilder;
  }

  /** Links to the pages of a collection, which keep the rest of the query. Nothing if there is one page. */
  pagination(list: object, options?: PaginationOptions): Promise<SafeString> {
    return pagination(this.#source, list, options);
  }

  /** A link that sorts by a column, or reverses that order. The collection's `sort` option must list the column. */
  sortLink(label: Content, column: Text, options?: SortLinkOptions): SafeString {
    return sortLink(this.#source, label, toText(column), options);
  }

  /** "1 post" or "2 posts", by the rules of English. For other languages, use `t()` with a `count`. */
  pluralize(count: NumberValue, singular: Text, plural?: Text): string {
    const amount = formatNumber('h.pluralize()', this.#source.locale, count || 0);
    const word = toText(singular);
    return `${amount} ${Math.abs(Number(count)) === 1 ? word : toText(plural ?? pluralize(word))}`;
  }

  /** Cuts text to at most `length` characters as a reader counts them, so an emoji or an accent stays whole. */
  truncate(text: Text | null | undefined, length = 30, options?: TruncateOptions): string {
    return truncate(toText(text), length, options);
  }

  /** Plain text as paragraphs and line breaks, escaped. */
  simpleFormat(text: Text | null | undefined): SafeString {
    return simpleFormat(toText(text));
  }

  /** Markdown as HTML. Safe for users' text: raw HTML is escaped and unsafe links are not made. */
  markdown(text: Text | null | undefined, options?: MarkdownOptions): SafeString {
    return markdown(toText(text), options);
  }

  /** "Mar 9, 2024". A day with no time, such as `'2024-03-09'`, is the same in every time zone. */
  date(value: DateValue, options?: Intl.DateTimeFormatOptions): string {
    return formatDate(this.#source, 'date', value, options);
  }

  /** "2:30 PM". */
  time(value: DateValue, options?: Intl.DateTimeFormatOptions): string {
    return formatDate(this.#source, 'time', value, options);
  }

  /** "Mar 9, 2024, 2:30 PM". */
  dateTime(value: DateValue, options?: Intl.DateTimeFormatOptions): string {
    return formatDate(this.#source, 'dateTime', value, options);
  }

  /** "3 hours ago", "tomorrow". */
  relativeTime(value: DateValue, options?: RelativeTimeOptions): string {
    return relativeTime(this.#source, value, options);
  }

  /** "1,234.5". */
  number(value: NumberValue, options?: Intl.NumberFormatOptions): string {
    return formatNumber('h.number()', this.#source.locale, value, options);
  }

  /** "$1,234.50". The amount is in whole units, not cents, and the currency is a code such as `USD`. */
  money(amount: NumberValue, currency: string, options?: Intl.NumberFormatOptions): string {
    return formatNumber('h.money()', this.#source.locale, amount, { style: 'currency', currency, ...options });
  }

  /** The message for a key in this request's locale, as text. `count` chooses the plural form. */
  t(key: Text, values?: Readonly<Record<string, PlainValue>>): string;
  /** With markup among the values, the result is markup, in which all else is escaped. */
  t(key: Text, values: object): string | SafeString;
  t(key: Text, values?: object): string | SafeString {
    return translate(this.#source, toText(key), values);
  }

  /** As `t()`, for a message that holds markup. The values are escaped. */
  tHtml(key: Text, values?: object): SafeString {
    return translate(this.#source, toText(key), values, true) as SafeString;
  }

  [member](name: string | number, args?: unknown[], optional?: boolean): unknown {
    const surplus = args?.length && surplusArguments(parameterCounts.get(name), args);
    // An application's override may take more.
    if (surplus && Reflect.get(this, name) === Reflect.get(Helpers.prototype, name))
      refuseIgnored(this.#source, `h.${name}()`, surplus, 'no more arguments than it takes');
    return readHelper(this, signatures, name, args, optional);
  }
}
