import { exchangeOf } from './construction.js';
import { RequestBound } from './request-bound.js';

/**
 * View logic for a controller's templates. A subclass's entries, methods, getters and fields appear on `ctx`, except
 * `#private` ones and those named `_like_this`.
 */
export class ViewContext<Owner = unknown> extends RequestBound {
  get controller(): Owner {
    return this[exchangeOf].controller as Owner;
  }
}
