import type { ParameterizedContext } from 'koa';
import type { Params, Representation } from '../responders/negotiation.js';
import type { PageRoute } from '../responders/page.js';
import type { Responder } from '../responders/reply.js';
import type { Integration } from './integration.js';

/** A controller, as far as this folder knows it. */
export interface BaseController {
  pageName(): string;
}

type BaseClass = new () => BaseController;

/** All that is the same for every request to one action. It is worked out once, when the action is routed. */
export interface Route<Class extends BaseClass = BaseClass> extends PageRoute {
  readonly controller: Class;
  /** Where the controller's templates are, such as `admin/posts`, and then those of the controllers that it extends. */
  readonly folders: readonly string[];
  readonly viewContext: new () => object;
  readonly integrations: readonly Integration<BaseController>[];
  readonly responders: readonly Responder[];
  /** The formats that the action offers, if the controller declares any. */
  readonly formats?: readonly string[] | undefined;
  readonly checksCsrf: boolean;
  readonly transactional: boolean;
  /** Set if `resources()` declared the route. */
  readonly resource?: RoutedResource<Class> | undefined;
  /** Whether `resources()` declared it as a route to one existing record. */
  readonly member?: boolean | undefined;
  /** Set where no controller answers: on a plain route, or outside a request. Templates then get no `page`. */
  readonly bare?: boolean;
}

/** What one call of `resources()` has routed. */
export interface RoutedResource<Class extends BaseClass = BaseClass> {
  /** What one is called in route names and parameters: `post`. */
  readonly name: string;
  /** Its other name there, where the rules of English gave a wrong one: `cookie` beside `cooky`. */
  readonly alias: string | undefined;
  readonly singleton: boolean;
  /** Whether routes to one record leave the parent out. */
  readonly shallow: boolean;
  readonly parent: RoutedResource<Class> | undefined;
  /** Itself, and the shallow resources under other parents that share its routes to one record. */
  readonly peers: RoutedResource<Class>[];
  /** Finds the parents in the URL, for a controller that does not do so itself. */
  checkParents?(controller: BaseController): Promise<unknown>;
  /** What the route names begin with, such as `admin_`. */
  readonly namespace: string;
  /** Route names, such as `admin_post` and `admin_posts`. */
  readonly memberRoute: string;
  readonly listRoute: string;
  readonly newRoute: string;
  /** Its `show` action, by which a child finds it. */
  readonly show: Route<Class>;
}

/** What was sent, and the route that took it. */
export interface RoutedRequest {
  readonly koa: ParameterizedContext;
  readonly route: Route;
  /** The route's parameters, without the format's extension. */
  readonly params: Params;
  readonly representation: Representation;
  /** Set where a parent's controller is only consulted: the request of its child. */
  readonly child?: RoutedRequest;
}

/** The parent that the route's URL names. */
export function parentIn({ resource, member }: Route): RoutedResource | undefined {
  return member && resource?.shallow ? undefined : resource?.parent;
}
