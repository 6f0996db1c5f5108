import { Model } from 'koa-context-exposer';

export class Tag extends Model {
  declare id: number;
  declare name: string;
}
