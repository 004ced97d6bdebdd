import { fileURLToPath } from 'node:url';

export const FIXTURES = fileURLToPath(new URL('../../fixtures', import.meta.url));

const structured = { when: new Date(86_400_000), ids: new Map([[1n, new Set(['a'])]]), bytes: Buffer.of(0, 255) };

export const valuesByCodec = [
  {
    codec: 'structured',
    namespace: '',
    entries: new Map([
      ['object', structured],
      ['Escaped: é \u{1f600} \ud800', 'a string'],
      ['', Buffer.from('a buffer')],
      ['hashed '.repeat(20), 1],
      ['hashed, and too long for metadata '.repeat(70), 2],
    ]),
  },
  { codec: 'json', namespace: 'Users/JSON', entries: new Map([['a', { list: [1, null] }]]) },
  { codec: 'text', namespace: 'a namespace long enough to be hashed', entries: new Map([['a', 'grüße']]) },
  { codec: 'bytes', namespace: 'bytes', entries: new Map([['a', Buffer.of(1, 2, 3)]]) },
];

export const keyvEntries = new Map([
  ['user:1', { plan: 'free' }],
  ['user:2', Buffer.from('bytes')],
]);

export const secureCaches = [
  { folder: 'key', encryptionKey: Buffer.alloc(32, 'fixture') },
  { folder: 'passphrase', encryptionKey: 'a fixture, not a secret: café' },
];

export const secureEntries = new Map([
  ['object', { value: structured }],
  ['Any key: é \ud800', { value: 'a string', metadata: { etag: 'v1' } }],
]);
