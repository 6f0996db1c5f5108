import { timingSafeEqual } from 'node:crypto';

/** What Koa's cookies use of Keygrip. */
interface Keys {
  sign(data: string): string;
  index(data: string, signature: string): number;
}

/** Keygrip compares two signatures by hashing both under a random key, which costs three times what signing does. */
class QuickKeys implements Keys {
  readonly #keys: Keys;

  constructor(keys: Keys) {
    this.#keys = keys;
  }

  sign(data: string): string {
    return this.#keys.sign(data);
  }

  /** Which key made the signature, or -1. Any but the newest is left to Keygrip. */
  index(data: string, signature: string): number {
    const [expected, given] = [Buffer.from(this.#keys.sign(data)), Buffer.from(signature)];
    return expected.length === given.length && timingSafeEqual(expected, given) ? 0 : this.#keys.index(data, signature);
  }

  verify(data: string, signature: string): boolean {
    return this.index(data, signature) >= 0;
  }
}

/** For one request's cookies. An application that brings a Keygrip of its own keeps it. */
export function compareSignaturesQuickly(cookies: object, appKeys: unknown): void {
  const jar = cookies as { keys?: Keys };
  if (jar.keys && Array.isArray(appKeys)) jar.keys = new QuickKeys(jar.keys);
}
