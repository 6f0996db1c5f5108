import { readFileSync } from 'node:fs';
import type { Knex } from 'knex';
import { type Model, Records } from 'koa-context-exposer';
import { Event } from './models/event.js';
import { Post } from './models/post.js';
import { Tag } from './models/tag.js';
import { User } from './models/user.js';
import { demoPassword, digestPassword } from './passwords.js';
import { fromRoot } from './root.js';

/** In the content files, one entry names another by its position. */
interface Content {
  users: object[];
  posts: { author: number; tags: string[]; published_at: string | null }[];
  events: object[];
  comments: { post?: number; event?: number; author: number; body: string }[];
}

function content<Name extends keyof Content>(name: Name): Content[Name] {
  return JSON.parse(readFileSync(fromRoot(`src/example/content/${name}.json`), 'utf8'));
}

/** Migrates the database, and fills it if it is empty. */
export async function prepare(db: Knex): Promise<void> {
  await db.migrate.latest();
  const records = new Records(db);
  if (!(await records.all(User).exists())) await records.transaction(() => fill(records));
}

async function fill(records: Records): Promise<void> {
  async function store<T extends Model>(record: T, fields: object): Promise<T> {
    await records.assign(record, fields);
    if (await records.save(record)) return record;
    throw new Error(`The example's content is invalid: ${JSON.stringify(records.errors(record))}`);
  }

  const users: User[] = [];
  const password_digest = await digestPassword(demoPassword);
  for (const user of content('users')) users.push(await store(records.build(User, { password_digest }), user));

  const posts: Post[] = [];
  const tags = new Map<string, Tag>();
  const oldestFirst = [...content('posts').entries()].sort(([, a], [, b]) =>
    (a.published_at ?? 'draft').localeCompare(b.published_at ?? 'draft'),
  );
  for (const [position, { author, tags: names, ...fields }] of oldestFirst) {
    const post = await store(
      records.build(Post, { author_id: users[author]?.id, published: fields.published_at !== null }),
      fields,
    );
    posts[position] = post;
    for (const name of names) {
      if (!tags.has(name)) tags.set(name, await store(records.build(Tag), { name }));
      await records.db('posts_tags').insert({ post_id: post.id, tag_id: tags.get(name)?.id });
    }
  }

  const events: Event[] = [];
  for (const event of content('events')) events.push(await store(records.build(Event), event));

  for (const { post = -1, event = -1, author, body } of content('comments')) {
    const subject = (posts[post] ?? events[event]) as Post | Event;
    const created_at = posts[post]?.published_at ?? new Date();
    await store(subject.comments().build({ author_id: users[author]?.id, created_at }), { body });
  }
}
