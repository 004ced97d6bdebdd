import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { withPlainExports } from '../../scripts/cheaper-loading.mjs';
import { chunkNames } from '../../scripts/chunks.mjs';

test('a module is in the chunk of exactly the entry points that import it', () => {
  const imports = {
    index: ['cache'],
    'layers/index': ['cache', 'codec', 'loader'],
    'keyv/index': ['index', 'codec'],
    migrate: ['cache', 'codec', 'old-format'],
  };
  const chunks = chunkNames(['index', 'layers/index', 'keyv/index'], ['migrate'], (name) => imports[name] ?? []);
  expect(Object.fromEntries(chunks)).toEqual({
    cache: 'core',
    codec: 'layers-keyv',
    loader: 'layers',
    migrate: 'migrate',
    'old-format': 'migrate',
  });
});

test('a constant is exported plainly, and a variable stays live', () => {
  const getter = (name) =>
    `Object.defineProperty(exports, "${name}", {\n\tenumerable: true,\n\tget: function() {\n\t\treturn ${name};\n\t}\n});`;
  const source = ['let count = 0;', 'function bump() { count++; }', getter('count'), getter('bump')].join('\n');
  const exports = {};
  runInNewContext(withPlainExports({ fileName: 'chunk.js', code: source }).code, { exports });
  exports.bump();
  expect(exports.count).toBe(1);
  expect(Object.getOwnPropertyDescriptor(exports, 'bump')).toHaveProperty('value');
});
