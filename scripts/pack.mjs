// Writes both packages' tarballs to tarballs/.
import { join } from 'node:path';
import { buildTarballs } from './tarballs.mjs';
import { PACKAGES, root } from './tools.mjs';

const destination = join(root, 'tarballs');
for (const name of buildTarballs(PACKAGES, destination)) console.log(join(destination, name));
