// Opening the floor is parsing one JSON file into a Map, which is the yardstick for opening a large cache.
export { open } from './floor.js';
