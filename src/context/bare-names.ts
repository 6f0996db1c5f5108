import { selects } from '../declarations/selection.js';
import { member } from '../templates/protocol.js';
import type { Variables } from '../templates/runtime/context.js';
import type { Fallback } from '../templates/runtime/run.js';
import { type CtxResolver, reservedOnCtx } from './ctx-resolver.js';

/** Names that have a meaning of ours in every controller's templates. */
const contested = ['ctx', 'page', 'h'];

/** Lets a template from before the controller read its variables as it did, where an integration asks for that. */
export class BareNames implements Fallback {
  readonly #resolver: CtxResolver;

  constructor(resolver: CtxResolver) {
    this.#resolver = resolver;
  }

  covers(name: string): boolean {
    return this.#integrationFor(name) !== undefined;
  }

  has(name: string): boolean {
    return this.covers(name) && !reservedOnCtx.has(name) && this.#resolver.has(name);
  }

  names(): string[] {
    return this.#resolver.suppliedNames();
  }

  read(name: string, template: string): unknown {
    this.#integrationFor(name)?.onBareName?.(name, template);
    return this.#resolver[member](name);
  }

  /** What `ctx` cannot supply under its own name, and `exposer`, which has our `ctx` and `page` whatever else does. */
  variables(template: string): Variables {
    const { application, run } = this.#resolver.exchange;
    const { globals } = application.templates.environment;
    const variables: Variables = this.#resolver.has('exposer') || 'exposer' in globals ? {} : { exposer: run.shared };
    for (const name of ['ctx', ...reservedOnCtx].filter((one) => this.covers(one))) {
      const holder = [globals, ...this.#resolver.suppliers(name)].findLast((one) => Object.hasOwn(one, name));
      if (!holder) continue;
      variables[name] = holder[name];
      if (contested.includes(name)) this.#integrationFor(name)?.onBareName?.(name, template);
    }
    return variables;
  }

  #integrationFor(name: string) {
    return this.#resolver.exchange.request.route.integrations.find((one) => one.onBareName && selects(one, name));
  }
}
