export { KeyvLarder, type KeyvLarderOptions } from './keyv-larder.js';
