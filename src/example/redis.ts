import { createKeyv } from '@keyv/redis';

/** A fragment store on Redis. It connects at its first use, and again after an outage. */
export function redisStore(url: string) {
  const keyv = createKeyv(url, { namespace: 'margin' });
  return Object.assign(keyv, { close: (): Promise<void> => keyv.store.disconnect(true).catch(() => {}) });
}
