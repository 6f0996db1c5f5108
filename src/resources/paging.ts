import type { Exchange } from '../context/exchange.js';
import type { Relation } from '../records/index.js';

export const usualPageSize = 25;

/** The page of a list that `?page=` and `?per_page=` ask for. A format that sends lists whole pages only on request. */
export function pageOf<List extends Relation>(
  list: List,
  { koa, representation, application }: Exchange,
  size: number | false,
): List {
  const { page, per_page: asked } = koa.query;
  if (size === false || list.perPage !== null || (representation.whole && page === undefined && asked === undefined))
    return list;
  const perPage = /^[1-9]\d*$/.test(String(asked).trim()) ? Math.min(Number(asked), application.limits.pageSize) : size;
  return list.paginate({ page, perPage }) as List;
}
