// Which record the URL names, and whether an exposure is about that one.
import { parentIn, type RoutedRequest } from '../context/route.js';
import { isNameFor, pluralize, routedName, snakeCase } from '../text/inflection.js';

/** An exposure, as far as its name and its `id` option tell what it is about. */
export interface Named {
  readonly request: RoutedRequest;
  readonly controller: object;
  readonly name: string;
  readonly options: { readonly id?: unknown; readonly isTarget?: true };
}

/** Whether it is named after the route's resource, or where no exposure is, after the controller's. */
export function hasResourceName({ request: { route }, controller, name }: Named): boolean {
  const isCalled = (word: string) => {
    const plural = pluralize(word);
    return (field: string): boolean => plural === snakeCase(field) || isNameFor(word, snakeCase(field));
  };
  const isRouted = route.resource && isCalled(route.resource.name);
  return isRouted && Object.keys(controller).some(isRouted) ? isRouted(name) : isCalled(route.resourceName)(name);
}

/** The route parameter that holds the id. Under a parent of its own model, `category_id` is that parent's. */
export function idParameter(named: Named): string | undefined {
  const { request, options } = named;
  if (typeof options.id === 'function') return undefined;
  const skipsParent = (): boolean => parentIn(request.route) !== undefined && hasResourceName(named);
  const noun = snakeCase(named.name);
  const names = options.id ?? (skipsParent() ? 'id' : [`${noun}_id`, `${routedName(noun)}_id`, 'id']);
  return ([names].flat() as string[]).find((name) => request.params[name] !== undefined);
}

/** Whether it is the record that the request is aimed at, and not a parent or a bystander. */
export function isTarget(named: Named): boolean {
  if (named.request.child) return false;
  const parameter = idParameter(named);
  const namesParent = parameter?.endsWith('_id') && (named.request.route.resource || named.request.params.id);
  return named.options.isTarget ?? (parameter === 'id' || (!namesParent && hasResourceName(named)));
}

/** Whether it is the controller's own record or list, as opposed to a parent, or tags for a select. */
export function isOwn(named: Named, modelName: string): boolean {
  const { route } = named.request;
  const parameter = idParameter(named);
  if (parameter !== undefined) return parameter === 'id';
  const isOwnModel = [route.resourceName, route.resource?.name].some((name) => isNameFor(name, snakeCase(modelName)));
  return hasResourceName(named) || (isOwnModel && named.options.id === undefined);
}

/** Whether the action changes an existing record, so that a new one would be stored in its place. */
export function changesExisting({ koa, route: { action } }: RoutedRequest): boolean {
  if (action === 'create' || action === 'new') return false;
  return action === 'update' || action === 'destroy' || koa.method === 'PATCH' || koa.method === 'DELETE';
}
