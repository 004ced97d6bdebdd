// What test/fixtures/http-1-keyed holds. The response to each request is "body" and its index.

export const KEYED_OPTIONS = {
  ttl: Infinity,
  methods: ['GET', 'POST'],
  key: ({ url }) => (url.endsWith('/own') ? 'own key' : undefined),
};

const form = new FormData();
form.set('name', 'value');

export const KEYED_REQUESTS = [
  ['http://fixture.invalid/', { headers: { 'accept-language': 'EN, de;q=0.50' } }],
  ['http://fixture.invalid/', { headers: { 'x-api-key': 'example', cookie: 'a=1' } }],
  ['http://fixture.invalid/own', {}],
  ['http://fixture.invalid/query', { method: 'POST', body: 'text' }],
  ['http://fixture.invalid/query', { method: 'POST', body: form }],
];
