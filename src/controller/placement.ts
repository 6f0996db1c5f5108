import type { Exchange } from '../context/exchange.js';
import type { Route } from './route.js';

/** Where `resources()` has put a resource. */
export interface Placement {
  /** What one is called in route names and parameters: `post`. */
  readonly name: string;
  readonly singleton: boolean;
  /** Whether routes to one record leave the parent out. */
  readonly shallow: boolean;
  readonly parent: Placement | undefined;
  /** Itself, and the shallow placements under other parents that share its routes to one record. */
  readonly peers: Placement[];
  /** Finds the parents in the URL, for a controller that does not do so itself. */
  readonly checkParents: ((exchange: Exchange) => Promise<unknown>) | undefined;
  /** What the route names begin with, such as `admin_`. */
  readonly namespace: string;
  /** Route names, such as `admin_post` and `admin_posts`. */
  readonly memberRoute: string;
  readonly listRoute: string;
  readonly newRoute: string;
  /** Its `show` action, by which a child finds it. */
  readonly show: Route;
}

/** A route's part in a resource. */
export interface Position {
  readonly placement: Placement;
  /** Whether the route is to one existing record. */
  readonly member: boolean;
}

export const positionOf = ({ endpoint }: Exchange): Position | undefined => (endpoint as Route).position;

/** The parent that the route's URL names. */
export function parentIn({ placement, member }: Position): Placement | undefined {
  return member && placement.shallow ? undefined : placement.parent;
}
