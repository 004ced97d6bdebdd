// Runs Node 24 with the given arguments, first on the PATH so that every child process is Node 24 too.
import { delimiter, join } from 'node:path';
import { installTool, run } from './tools.mjs';

const bin = join(installTool('node', '24.21.0'), 'bin');
const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
run('node', ['--version'], { env });
run('node', process.argv.slice(2), { env });
