// Compares each package's built typings with its committed public-api.txt. With --update, rewrites that file.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeApi } from './public-api.mjs';
import { PACKAGES, root } from './tools.mjs';

for (const name of PACKAGES) {
  const path = `packages/${name}/public-api.txt`;
  const { report, problems } = describeApi(join(root, 'packages', name));
  const complaints = [...problems];
  if (process.argv.includes('--update')) {
    writeFileSync(join(root, path), report);
  } else {
    const diff = ['--no-pager', 'diff', '--no-index', '--', path, '-'];
    const { status } = spawnSync('git', diff, { cwd: root, input: report, stdio: ['pipe', 1, 2] });
    if (status !== 0) complaints.push('The public API differs. If that is meant, run: npm run api:update');
  }
  for (const complaint of complaints) console.error(`${path}: ${complaint}`);
  if (complaints.length > 0) process.exitCode = 1;
  else console.log(`${path} is current, with no any and no internal type.`);
}
