import { exchangeOf } from '../context/construction.js';
import { exposeCached, exposed, exposureRules } from '../context/entries.js';
import { Controller, type ControllerClass } from '../controller/controller.js';
import { stepNames } from '../controller/declarations.js';
import { checkOptions, invalidOption, isNames, type OptionRule, rules } from '../errors/options.js';
import { missingStep } from '../errors/resources.js';
import { camelCase, pluralize, snakeCase } from '../naming/inflect.js';
import { descendsFrom } from '../naming/members.js';
import { type Model, type ModelClass, pinnedValues, type Relation } from '../records/index.js';
import { pageOf, usualPageSize } from './paging.js';
import { childrenOf, findParents, modelAt, parentPlacement, positionOf } from './parents.js';
import { Paths } from './paths.js';
import { modelRule, pageSizeRule } from './resource-options.js';
import { fetchRecord, namesRecord, reachable, type Self, write } from './restful-flow.js';
import type { Outcome, PluralOf, RestfulClass, RestfulOptions } from './restful-types.js';

const optionRules: Record<keyof RestfulOptions<never, never, never>, OptionRule> = {
  base: [(value) => descendsFrom(value, Controller), 'a subclass of Controller'],
  name: rules.string,
  plural: rules.string,
  permit: rules.names,
  findBy: rules.string,
  perPage: pageSizeRule,
  expose: [
    (value) => isNames(value) && value.every((kind) => ['one', 'many', 'list'].includes(kind)),
    "an array of 'one', 'many' and 'list'",
  ],
  decorate: exposureRules.decorate,
};

const steps = new Set(
  'record collection parentModel model resourceId findAll authorizeList findOne build authorize permitted save remove outcome'.split(
    ' ',
  ),
);

/** A base class with the seven REST actions for a model: `class PostsController extends restful(Post, { permit })`. */
export function restful<
  M extends ModelClass,
  Base extends ControllerClass = typeof Controller,
  Name extends string = never,
  Plural extends string = PluralOf<Name>,
>(model: M, options?: RestfulOptions<Base, Name, Plural>): RestfulClass<M, Base, Name, Plural>;
export function restful(model: ModelClass, options: RestfulOptions<typeof Controller, string, string> = {}): unknown {
  if (!modelRule[0](model)) throw invalidOption('restful()', 'model', model, modelRule[1]);
  checkOptions(`restful(${model.name})`, options, optionRules);
  const { base = Controller, permit = [], findBy, perPage = usualPageSize, expose, decorate } = options;
  const exposing = (kind: 'one' | 'many' | 'list') => ({ decorate, expose: expose?.includes(kind) ?? true });
  const responding = typeof decorate === 'boolean' ? {} : { decorate };

  const namesByResource = new Map<string, [one: string, many: string, list: string]>();
  function namesOf({ [exchangeOf]: { endpoint } }: Controller): [one: string, many: string, list: string] {
    const { resourceName } = endpoint;
    if (!namesByResource.has(resourceName)) {
      const [one, many] = [camelCase(resourceName), options.plural ?? camelCase(pluralize(resourceName))];
      namesByResource.set(resourceName, [one, many === one ? `${one}Collection` : many, `${one}List`]);
    }
    return namesByResource.get(resourceName) as [string, string, string];
  }

  class RestfulController extends base {
    static readonly model = model;
    static readonly findBy = findBy;
    static readonly [stepNames] = steps;
    static override resourceName = snakeCase(options.name ?? model.modelName);
    static override transactions = true;

    // Eager, so that every record in the URL is checked even if nothing reads it.
    parents = exposeCached(() => findParents(this[exchangeOf]), {
      eager: parentPlacement(this[exchangeOf]) !== undefined,
    });
    parent = exposeCached(async () => Object.values(await this.parents()).at(-1) ?? null);
    parentType = exposed(() => parentPlacement(this[exchangeOf])?.name ?? null);
    paths = exposeCached(
      async () =>
        new Paths(this.h, namesRecord(this as Self) ? await this.record() : (await reachable(this as Self)).build()),
    );

    constructor() {
      super();
      const [one, many, list] = namesOf(this);
      const self = this as Self;
      Object.assign(this, {
        [one]: exposeCached(() => fetchRecord(self), {
          ...exposing('one'),
          eager: positionOf(this[exchangeOf])?.member === true,
        }),
        [many]: exposeCached(async () => pageOf(await reachable(self), this[exchangeOf], perPage), exposing('many')),
        // Not cached, so that it shows a write. The relation under it loads once.
        [list]: exposed(async () => (await this.collection()).load(), exposing('list')),
      });
    }

    async record(): Promise<Model> {
      return (Reflect.get(this, namesOf(this)[0]) as () => Model)();
    }

    async collection(): Promise<Relation> {
      return (Reflect.get(this, namesOf(this)[1]) as () => Relation)();
    }

    parentModel(): ModelClass | null {
      const parent = parentPlacement(this[exchangeOf]);
      return (parent && modelAt(parent)) ?? null;
    }

    model(): ModelClass {
      return model;
    }

    resourceId(): string | undefined {
      return this.params.id;
    }

    async findAll(): Promise<Relation> {
      const parent = await this.parent();
      return parent ? childrenOf(parent, this.model(), this) : this[exchangeOf].records.all(this.model());
    }

    authorizeList(records: Relation): Relation {
      return records;
    }

    findOne(records: Relation): Promise<Model | null> {
      if (!positionOf(this[exchangeOf])?.placement.singleton)
        return records.findBy(findBy ?? records.model.key, this.resourceId());
      // Otherwise everyone would get the table's first row.
      if (Object.keys(pinnedValues(records)).length > 0) return records.first();
      throw missingStep(this.constructor.name, 'tell which record is the singleton', 'a findOne() of its own');
    }

    build(records: Relation): Model {
      return records.build();
    }

    authorize(): boolean {
      return true;
    }

    permitted(): readonly string[] {
      return permit;
    }

    save(record: Model): Promise<boolean> {
      return this[exchangeOf].records.save(record);
    }

    remove(record: Model): Promise<boolean> {
      return this[exchangeOf].records.destroy(record);
    }

    outcome(): Outcome<Model> | undefined {
      return undefined;
    }

    async index(): Promise<void> {
      this.respondWith(await this.collection(), responding);
    }

    async show(): Promise<void> {
      this.respondWith(await this.record(), responding);
    }

    async new(): Promise<void> {
      await this.record();
      this.render();
    }

    async edit(): Promise<void> {
      await this.record();
      this.render();
    }

    create(): Promise<void> {
      return write(this as Self, 'create', responding);
    }

    update(): Promise<void> {
      return write(this as Self, 'update', responding);
    }

    destroy(): Promise<void> {
      return write(this as Self, 'destroy', responding);
    }
  }
  // So that an anonymous subclass is named after the model.
  return Object.defineProperty(RestfulController, 'name', { value: `${pluralize(model.modelName)}Controller` });
}
