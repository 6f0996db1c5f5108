import { Controller } from 'koa-context-exposer';

/** Exposures and hooks that all controllers share go here. */
export class ApplicationController extends Controller {}
