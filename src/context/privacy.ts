/**
 * Counts what a request reads that may differ from one visitor to the next, so that a cached fragment which depends
 * on it is not shared. It compares counts before and after some work, and so blames all work that ran meanwhile:
 * that costs some sharing, and needs no AsyncLocalStorage.
 */
export class Privacy {
  /** Reads of the current user, the CSRF token, the flash or `this.koa`, and of exposures that made such a read. */
  reads = 0;
  /** Templates' reads of the controller and the view context, whose plain fields may hold anything. */
  ownReads = 0;
  /** The CSRF token, once there is one. */
  token: string | undefined;
  /** The values in the keys of the fragments being rendered. They may be read freely, however they were found. */
  keyed: readonly unknown[] = [];
}
