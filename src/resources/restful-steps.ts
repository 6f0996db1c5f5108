import type { Controller } from '../controller/controller.js';
import type { Model, Relation } from '../records/index.js';
import { foundRecords } from './parents.js';
import type { Resource } from './resource.js';
import type { ResourceDefaults, Steps } from './resource-options.js';
import { namesRecord, onlyChild } from './restful-routes.js';
import type { RestfulInstance } from './restful-types.js';

const self = ({ controller }: { controller: Controller }) => controller as RestfulInstance;

/** The chain of `resource()`, with each of its steps handed to the method that a subclass of `restful()` may override. */
export function restfulSteps({ scope, authorize, ...others }: ResourceDefaults): Steps<Model, Relation> {
  return {
    ...others,
    isTarget: true,
    assignWhen: others.assignWhen ?? ['create', 'update'],
    model: (chain: Resource) => self(chain).model(),
    id: (chain) => (namesRecord(self(chain)) ? (self(chain).resourceId() ?? '') : undefined),
    from: (chain) => self(chain).findAll(),
    scope: async (all, chain) => self(chain).authorizeList((await chain.narrow(all, scope)) as Relation),
    find: (_id, records, chain) => self(chain).findOne(records),
    build: (records, chain) => self(chain).build(records),
    async authorize(record, chain) {
      const { koa, route } = chain.request;
      if (authorize && !(await authorize(record, chain))) return false;
      if (!(await self(chain).authorize(record, route.action))) return false;
      foundRecords(koa).set(route.resource, record);
      return true;
    },
    permit: (chain) => self(chain).permitted(),
    createsIn: (chain) => (chain.request.route.resource?.singleton ? onlyChild(self(chain)) : self(chain).collection()),
  };
}
