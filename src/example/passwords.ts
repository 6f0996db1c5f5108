import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

export const demoPassword = 'marginalia';

// One of OWASP's equivalent minimum settings for scrypt: 16 MiB of memory, five passes.
const cost = { N: 2 ** 14, r: 8, p: 5 };

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, cost, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function digestPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex');
  return `${salt}:${(await derive(password, salt)).toString('hex')}`;
}

/** Takes as long with no digest, so that timing does not tell which addresses have an account. */
export async function checkPassword(password: string, digest: string | undefined): Promise<boolean> {
  const [salt = '', key] = digest?.split(':') ?? [];
  const derived = await derive(password, salt);
  return key !== undefined && timingSafeEqual(derived, Buffer.from(key, 'hex'));
}
