import { action, Controller } from 'koa-context-exposer';
import { site } from '../support/site.js';

const describe = (_key, value) => (value instanceof File ? `${value.name} (${value.type}, ${value.size})` : value);

export class EchoController extends Controller {
  echo() {
    this.koa.set('Method', this.koa.method);
    this.koa.body = JSON.stringify(this.input, describe);
  }
}

/** `send` gives the input as a controller sees it, or the status and message of the refusal. */
export async function echo(t, options) {
  const served = await site(t, { routes: (router) => router.all('/', action(EchoController, 'echo')), ...options });
  async function send(init) {
    const { status, body } = await served.visit('/', { ...init, headers: { ...init.headers, accept: '*/*' } });
    return status === 200 ? JSON.parse(body) : `${status} ${body}`;
  }
  return { ...served, send };
}
