import type { ParameterizedContext } from 'koa';
import Negotiator from 'negotiator';
import type { Params, Representation } from '../context/exchange.js';
import { invalidOption } from '../errors/options.js';
import { notAcceptable } from '../errors/responders.js';
import type { Format } from './formats/format.js';
import type { Api, Version } from './versions.js';

/** One format in one version, under one media type. */
export interface Offer extends Representation {
  readonly format: Format;
  readonly contentType: string;
  readonly headers: Readonly<Record<string, string>> | undefined;
}

export interface Catalogue {
  readonly formats: Readonly<Record<string, Format>>;
  readonly api: Api | undefined;
}

const withCharset = (type: string): string => (/^text\/|[/+](json|xml)$/.test(type) ? `${type}; charset=utf-8` : type);

/** A browser that asks for a page ranks HTML and XML above the rest, which says nothing of what its user wants. */
const isBrowser = (accept: string): boolean =>
  /^(text\/html|application\/xml), ?application\/xhtml\+xml,/.test(accept) && accept.includes('*/*');

/** Chooses among the formats that one action offers in one application. */
export class Negotiation {
  /** By the media type that Accept is matched against, in order of preference. */
  readonly #offers = new Map<string, Offer>();
  readonly #catalogue: Catalogue;
  readonly #takesExtensions: boolean;
  readonly #chosen = new Map<string, Offer | undefined>();

  constructor(owner: string, names: readonly string[], catalogue: Catalogue, takesExtensions: boolean) {
    this.#catalogue = catalogue;
    this.#takesExtensions = takesExtensions;
    for (const name of names) {
      const format = Object.hasOwn(catalogue.formats, name) ? catalogue.formats[name] : undefined;
      if (!format)
        throw invalidOption(
          owner,
          'formats',
          name,
          `one of ${Object.keys(catalogue.formats).join(', ')}, or register it with exposer({ formats })`,
        );
      this.#offer(name, format);
    }
  }

  get offered(): string[] {
    const types = [...this.#offers.values()].map(({ contentType }) => contentType.replace(/;.*/, ''));
    return [...new Set(types)];
  }

  /** The offer for a request, and the route's parameters without the extension. */
  settle(koa: ParameterizedContext): [Offer, Params] {
    const [extension, params] = this.#extensionOf(koa);
    const accept = koa.req.headers.accept?.trim() || '*/*';
    const key = extension === undefined ? accept : `${extension}\n${accept}`;
    if (!this.#chosen.has(key)) {
      if (this.#chosen.size >= 200) this.#chosen.clear();
      this.#chosen.set(key, this.#choose(accept, extension));
    }
    const offer = this.#chosen.get(key);
    if (this.#offers.size > 1 && (extension === undefined || offer?.version !== null)) koa.vary('Accept');
    if (!offer) throw Object.assign(notAcceptable(this.offered), { extensions: { offered: this.offered } });
    if (offer.headers) koa.set(offer.headers);
    return [offer, params];
  }

  #offer(name: string, format: Format): void {
    const { api } = this.#catalogue;
    const add = (asked: string, version?: Version, sent = asked): void => {
      const { name: number = null, decorators, headers } = version ?? {};
      const offer = {
        name,
        format,
        contentType: withCharset(sent),
        version: number,
        decorators,
        headers,
        whole: format.whole === true,
      };
      this.#offers.set(withCharset(asked) + (version ? `; version=${number}` : ''), offer);
    };
    if (!api || !format.write) add(format.type);
    for (const version of format.write ? (api?.versions ?? []) : []) {
      add(format.type, version);
      if (name !== 'json' && name !== 'xml') continue;
      const vendorType = `application/vnd.${api?.vendor}.api.v${version.name}+${name}`;
      add(vendorType, version);
      add(`application/vnd.${api?.vendor}.api+${name}`, version, vendorType);
    }
  }

  #choose(accept: string, extension: string | undefined): Offer | undefined {
    const candidates = [...this.#offers].filter(([, offer]) => extension === undefined || offer.name === extension);
    const first = candidates[0]?.[1];
    if (isBrowser(accept)) return first;
    // Parameter names ignore case, and negotiator knows only a lower-case q.
    const best = new Negotiator({ headers: { accept: accept.toLowerCase() } }).mediaType(
      candidates.map(([type]) => type),
    );
    if (best) return this.#offers.get(best);
    if (extension === undefined) return undefined;
    // An extension outranks the format in Accept, but not its version.
    const version = first?.version && accept.match(/(?:\.api\.v|;\s*version="?)([\w.]+)/i)?.[1];
    return version ? candidates.find(([, offer]) => offer.version === version)?.[1] : first;
  }

  #extensionOf(koa: ParameterizedContext): [string | undefined, Params] {
    const params: Params = koa.params ?? {};
    const { format, id } = params;
    if (!this.#takesExtensions) return [undefined, params];
    if (format && koa.path.endsWith(`.${format}`)) return [format.toLowerCase(), params];
    // `/posts/:id` takes in the extension. A slug may have dots of its own, so only a known format counts as one.
    const [, bare, suffix = ''] = id?.match(/^(.+)\.(\w+)$/s) ?? [];
    const isExtension = Object.hasOwn(this.#catalogue.formats, suffix.toLowerCase()) && koa.path.endsWith(`.${suffix}`);
    return isExtension ? [suffix.toLowerCase(), { ...params, id: bare }] : [undefined, params];
  }
}
