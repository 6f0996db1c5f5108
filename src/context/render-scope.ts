import type { DecorationScope, ReadObserver } from '../decorators/decoration-scope.js';
import type { Trace } from '../diagnostics/trace.js';
import type { Helpers } from '../helpers/helpers.js';
import type { Visitor } from '../requests/visitor.js';
import type { Page } from '../responders/page.js';
import type { PendingResponse } from '../responders/pending-response.js';
import type { Application } from './application.js';
import type { BaseController, RoutedRequest } from './route.js';

/** What code that serves a template may read of its request. It can neither load, write nor answer. */
export interface RenderScope extends DecorationScope {
  readonly application: Application;
  readonly request: RoutedRequest;
  readonly visitor: Visitor;
  readonly response: Readonly<Pick<PendingResponse, 'invalid'>>;
  readonly controller: BaseController;
  readonly viewContext: object;
  readonly page: Page;
  readonly h: Helpers;
  readonly trace: Trace | undefined;
  observer: ReadObserver | undefined;
}
