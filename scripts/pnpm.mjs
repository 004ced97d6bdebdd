// Runs the pinned pnpm, so that Node and npm are all that a clone needs.
import { pnpm } from './tools.mjs';

pnpm(process.argv.slice(2));
