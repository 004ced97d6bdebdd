const footprint = require('./footprint.cjs');

test('footprint', async () => {
  expect(await footprint(process.env.FOLDER)).toEqual({ stored: ['ab', 'cd'], faults: [], traces: [] });
}, 120_000);
