interface Cookie {
  readonly name: string;
  readonly value: string;
  readonly path: string;
  readonly expires: number;
}

const isWithin = (path: string, scope: string): boolean =>
  path === scope || path.startsWith(scope.endsWith('/') ? scope : `${scope}/`);

/** The cookies of one site, kept by name, path and expiry as a browser keeps them. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>();

  /** Takes one `Set-Cookie` header of the answer to a request for `from`. */
  store(header: string, from: string): void {
    const [[name, value] = ['', ''], ...rest] = header.split(';').map((part): [string, string] => {
      const [key = '', ...pieces] = part.split('=');
      return [key.trim(), pieces.join('=').trim()];
    });
    const attributes = new Map(rest.map(([key, text]) => [key.toLowerCase(), text]));
    const path = attributes.get('path') || from.replace(/\/[^/]*$/, '') || '/';
    const maxAge = attributes.get('max-age');
    const expires = maxAge ? Date.now() + Number(maxAge) * 1000 : Date.parse(attributes.get('expires') ?? '');
    this.#cookies.set(`${name};${path}`, { name, value, path, expires: Number.isNaN(expires) ? Infinity : expires });
  }

  /** The `Cookie` header for a request, or `''`. */
  headerFor(path: string): string {
    return [...this.#cookies.values()]
      .filter((cookie) => cookie.expires > Date.now() && isWithin(path, cookie.path))
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ name, value }) => `${name}=${value}`)
      .join('; ');
  }
}
