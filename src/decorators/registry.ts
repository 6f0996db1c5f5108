import { createHash } from 'node:crypto';
import { lineageOf } from '../naming/members.js';
import type { DecoratorClass } from './decorator.js';

/** An application's decorators by name, as one version of its API has them. */
export class Registry {
  readonly #byName: Map<string, DecoratorClass>;
  readonly #successors: Map<DecoratorClass, DecoratorClass>;
  #source: string | undefined;
  readonly #byModel = new WeakMap<object, DecoratorClass | undefined>();

  /** With `earlier`, each class takes the place of the one that has its name, or else of the nearest that it extends. */
  constructor(classes: readonly DecoratorClass[], earlier?: Registry) {
    this.#byName = new Map(earlier ? earlier.#byName : []);
    this.#successors = new Map(earlier ? earlier.#successors : []);
    const inUse = new Set(this.#byName.values());
    for (const Class of classes) {
      const replaced = this.#byName.get(Class.name) ?? lineageOf(Class).find((parent) => inUse.has(parent));
      this.#byName.set(Class.name, Class);
      if (!replaced) continue;
      this.#successors.set(replaced, Class);
      for (const map of [this.#byName, this.#successors] as Map<unknown, DecoratorClass>[]) {
        for (const [key, known] of map) if (known === replaced) map.set(key, Class);
      }
    }
  }

  get names(): string[] {
    return [...this.#byName.keys()];
  }

  get classes(): DecoratorClass[] {
    return [...new Set(this.#byName.values())];
  }

  /** The decorators' code, for cache keys: a release that changes a field must change them. */
  get source(): string {
    this.#source ??= createHash('sha256').update(this.classes.flatMap(lineageOf).join('\0')).digest('hex');
    return this.#source;
  }

  /** `Post` and `PostDecorator` both give PostDecorator. */
  named(name: string): DecoratorClass | undefined {
    return this.#byName.get(`${name}Decorator`) ?? this.#byName.get(name);
  }

  /** The class that stands for `Class` in this version. */
  current(Class: DecoratorClass): DecoratorClass {
    return this.#successors.get(Class) ?? Class;
  }

  /** By the value's `modelName`, or else by its class or the nearest parent class that has a decorator. */
  conventional(value: object): DecoratorClass | undefined {
    const { modelName, constructor: Model } = value as { modelName?: unknown; constructor?: unknown };
    const own = typeof modelName === 'string' ? this.named(modelName) : undefined;
    if (own || typeof Model !== 'function') return own;
    if (!this.#byModel.has(Model)) {
      const names = lineageOf(Model as { name: string; modelName?: string }).map((one) => one.modelName ?? one.name);
      this.#byModel.set(Model, names.map((name) => this.#byName.get(`${name}Decorator`)).find(Boolean));
    }
    return this.#byModel.get(Model);
  }
}
