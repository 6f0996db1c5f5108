import type { ParameterizedContext } from 'koa';
import { existingSession, sessionOf } from './sessions.js';

export type Messages = Readonly<Record<string, string>>;

/** One request's flash messages. A message waits in the session until a page reads it. */
export class Flash {
  readonly #koa: ParameterizedContext;
  #shown: Messages | undefined;

  constructor(koa: ParameterizedContext) {
    this.#koa = koa;
  }

  get pending(): boolean {
    return this.#shown !== undefined || existingSession(this.#koa)?.exposerFlash !== undefined;
  }

  /** For the next page that reads the flash. */
  keep(messages: Messages): void {
    const session = sessionOf(this.#koa);
    session.exposerFlash = { ...(session.exposerFlash as Messages), ...messages };
  }

  /** For this page only. */
  show(messages: Messages): void {
    this.#shown = { ...this.#shown, ...messages };
  }

  read(): Messages {
    const session = existingSession(this.#koa);
    if (session?.exposerFlash) {
      this.#shown = { ...(session.exposerFlash as Messages), ...this.#shown };
      delete session.exposerFlash;
    }
    return this.#shown ?? {};
  }
}

/** The messages among some options, as text; undefined if there are none. */
export function messagesIn({ notice, alert }: { notice?: unknown; alert?: unknown }): Messages | undefined {
  const given = Object.entries({ notice, alert }).filter(([, text]) => text);
  return given.length > 0 ? Object.fromEntries(given.map(([kind, text]) => [kind, String(text)])) : undefined;
}
