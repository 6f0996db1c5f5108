import { Controller, mirrorState } from 'koa-context-exposer';

/** Halfway from a legacy route: its data still comes from middleware that fills Koa's `state`. */
export class ColophonController extends Controller {
  static override integrations = [mirrorState({ only: ['magazine'] })];
}
