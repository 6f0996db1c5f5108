import { createRequire } from 'node:module';

/** A fragment store on Redis. It connects at its first use, and again after an outage. */
export function redisStore(url: string) {
  // Loaded here, so that a site with no Redis does not wait for its client at start-up.
  const { createKeyv }: typeof import('@keyv/redis') = createRequire(import.meta.url)('@keyv/redis');
  const keyv = createKeyv(url, { namespace: 'margin' });
  return Object.assign(keyv, { close: (): Promise<void> => keyv.store.disconnect(true).catch(() => {}) });
}
