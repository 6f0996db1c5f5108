import { createRequire } from 'node:module';
import { checkOptions, invalidOption, rules } from '../errors/options.js';
import { isPlainObject } from './markup/content.js';

/** One application's translations. It holds no current locale, so requests can share it. */
export interface Translator {
  /** The locales that have translations, as far as they are loaded. */
  readonly locales: readonly string[];
  has(locale: string, key: string): boolean;
  /** Gives unescaped text. */
  translate(locale: string, key: string, values?: Readonly<Record<string, unknown>>): string;
}

/** What is used of an i18next instance. Its own type is tied to one version and to the application's keys. */
interface I18next {
  t: (...args: never[]) => unknown;
  exists: (...args: never[]) => unknown;
  store?: { data: object };
}

/** Messages by locale in i18next's JSON format (`{ en: { hello: 'Hello' } }`), or an initialised i18next instance. */
export type Translations = Readonly<Record<string, Readonly<Record<string, unknown>>>> | I18next;

export interface TranslatorOptions {
  /** Where to look for what a locale lacks. `en` if left out. An application's own instance keeps its own setting. */
  fallbackLocale?: string | undefined;
}

// Templates escape the whole result, so escaping the values here would do it twice.
const interpolation = Object.freeze({ escapeValue: false, skipOnVariables: true });

export function createTranslator(translations: Translations, options?: TranslatorOptions): Translator {
  checkOptions('createTranslator()', options, { fallbackLocale: rules.string });
  const own = isInstance(translations);
  if (!own && !isCatalogue(translations)) {
    const expected = 'messages by locale, such as { en: { hello: "Hello" } }, or an i18next instance';
    throw invalidOption('exposer()', 'translations', translations, expected);
  }

  let instance = own ? translations : undefined;
  function call(method: 't' | 'exists', key: string, settings: object): unknown {
    instance ??= load(translations, options?.fallbackLocale ?? 'en');
    return Reflect.apply(instance[method], instance, [key, settings]);
  }

  return {
    get locales() {
      return Object.keys(own ? (translations.store?.data ?? {}) : translations);
    },
    has: (lng, key) => call('exists', key, { lng, returnObjects: false }) === true,
    translate: (lng, key, values) => String(call('t', key, { ...values, lng, interpolation }) ?? key),
  };
}

function isInstance(translations: Translations): translations is I18next {
  return typeof translations?.t === 'function' && typeof translations.exists === 'function';
}

function isCatalogue(translations: unknown): boolean {
  return isPlainObject(translations) && Object.values(translations).every(isPlainObject);
}

function load(messages: object, fallbackLng: string): I18next {
  const i18next: typeof import('i18next') = createRequire(import.meta.url)('i18next');
  const instance = i18next.createInstance();
  instance.init({
    resources: Object.fromEntries(Object.entries(messages).map(([locale, translation]) => [locale, { translation }])),
    fallbackLng,
    initAsync: false,
    // There is one namespace, so a colon is just part of a key.
    nsSeparator: false,
    // That cache has the interpolated values in its keys and never forgets one.
    cacheInBuiltFormats: false,
  });
  return instance;
}
