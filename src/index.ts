export { ExposerError } from './errors/exposer-error.js';
