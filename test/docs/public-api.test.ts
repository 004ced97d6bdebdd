import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { describeApi } from '../../scripts/public-api.mjs';
import { temporaryFolder } from '../support/temporary-folder.js';

test('the API report shows the exports, and finds any, internal types and broken typings', () => {
  const folder = temporaryFolder();
  const exports = { '.': { types: './index.d.ts' }, './more': { types: './more.d.ts' } };
  const files = {
    'package.json': JSON.stringify({ name: 'sample', exports }),
    'index.d.ts': 'export { Loose, Leaky, Shared } from "./types.js";',
    'more.d.ts':
      'import { Shared } from "./types.js"; export interface Sound<T> extends Shared { data: Map<T, Buffer> }',
    'types.d.ts': `
      export interface Hidden { value: any }
      /** A comment. */
      export interface Shared { size: number }
      export type Loose = Promise<any[]>;
      export declare class Leaky { open(): Hidden; gone(): Stripped }`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);

  const { report, problems } = describeApi(folder);
  expect(problems).toEqual([
    "types.d.ts: Cannot find name 'Stripped'.",
    'Leaky uses Hidden, which no entry point exports.',
    'Loose uses any.',
  ]);
  expect(report).toContain('\n\ninterface Shared {\n    size: number;\n}\n\n// ==== sample/more\n\ninterface Sound<T>');
});
