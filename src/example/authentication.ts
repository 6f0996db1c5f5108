import { createHmac, timingSafeEqual } from 'node:crypto';
import type { ParameterizedContext } from 'koa';
import type { Records } from 'koa-context-exposer';
import { User } from './models/user.js';

declare module 'koa-context-exposer' {
  interface Register {
    user: User;
  }
}

/** A token for the API. It is tied to the password, so a new password revokes it. */
export function tokenFor({ app }: ParameterizedContext, user: User): string {
  const [secret] = app.keys as [string];
  return `${user.id}.${createHmac('sha256', secret).update(`token ${user.id} ${user.password_digest}`).digest('base64url')}`;
}

/** Who is signed in: by a bearer token, or else by the session. */
export async function findUser(koa: ParameterizedContext, { records }: { records: Records }): Promise<User | null> {
  const token = koa.get('authorization').match(/^bearer (\d+\.[\w-]{43})$/i)?.[1];
  const id = token ? token.split('.')[0] : koa.get('cookie') && koa.session?.userId;
  const user = id ? await records.all(User).find(id) : null;
  if (!user || !token) return user;
  return timingSafeEqual(Buffer.from(token), Buffer.from(tokenFor(koa, user))) ? user : null;
}
