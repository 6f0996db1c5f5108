export { Renderer, type RendererOptions } from './renderer.js';
export { TemplateError } from './template-error.js';
