// Compares the requests a second for a cached page, between Larder and Next's own file cache, in one run.
// Requests accept gzip, as a browser's do, unless --no-gzip is given.
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { install } from './frameworks.mjs';
import { buildNext, startNext } from './servers.mjs';
import { root, scratchFolder } from './tools.mjs';

const PATH = '/items/measured';
const CONNECTIONS = 8;
const WARM_UP = 3500;
const [ROUNDS, ROUND] = [20, 250];
/** Next imports a custom handler anew for each request. This one shows what that alone costs. */
const MAP_HANDLER = `
  const pages = new Map();
  export default class {
    async get(key) { return pages.get(key); }
    async set(key, value, { cacheControl }) { pages.set(key, { value, cacheControl, lastModified: Date.now() }); }
    resetRequestCache() {}
  }`;

const { values } = parseArgs({ options: { 'no-gzip': { type: 'boolean' } } });
const headers = values['no-gzip'] ? {} : { 'accept-encoding': 'gzip' };

const folder = install('next-16');
const cacheFolder = scratchFolder();
// The handlers are loaded at run time, so an earlier build will do unless the example has changed.
const example = join(root, 'examples', 'next');
const timeOf = (...path) => statSync(join(...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const editedAt = Math.max(...readdirSync(example, { recursive: true }).map((name) => timeOf(example, name)));
if (timeOf(folder, '.next', 'BUILD_ID') < editedAt) await buildNext(folder, { CACHE_DIR: cacheFolder });

const mapHandler = join(folder, 'cache', 'map-handler.mjs');
writeFileSync(mapHandler, MAP_HANDLER);
const contenders = [
  { name: 'Larder', env: { CACHE_DIR: cacheFolder } },
  { name: "Next's file cache, with its memory cache", env: { CACHE: 'built-in' }, writesFiles: true },
  { name: "Next's file cache alone", env: { CACHE: 'built-in', MEMORY_SIZE: '0' }, writesFiles: true },
  { name: 'A bare Map as cacheHandler', env: { CACHE: 'built-in', NEXT_CACHE_HANDLER_PATH: mapHandler } },
];
const ownFiles = join(folder, '.next', 'server', 'route-cache');
try {
  for (const contender of contenders) {
    rmSync(ownFiles, { recursive: true, force: true });
    Object.assign(contender, { server: await startNext(folder, contender.env), rates: [] });
    await (await fetch(contender.server.url + PATH)).text();
    if (existsSync(ownFiles) !== Boolean(contender.writesFiles)) throw new Error(`${contender.name} is not in use.`);
  }
  for (const { server } of contenders) {
    // The check above deleted the page of those that keep it in files.
    await (await fetch(server.url + PATH)).text();
    await rateOf(server, WARM_UP);
  }
  // Short turns, in changing order, spread the machine's moods over all.
  for (let round = 0; round < ROUNDS; round++) {
    for (const { server, rates } of round % 2 ? contenders.toReversed() : contenders) {
      rates.push(await rateOf(server, ROUND));
    }
  }
} finally {
  await Promise.all(contenders.map(({ server }) => server?.stop()));
  rmSync(ownFiles, { recursive: true, force: true });
}

const [larder] = contenders;
console.log(`A cached App Router page, over ${CONNECTIONS} connections. Medians of ${ROUNDS} rounds.`);
for (const { name, rates } of contenders) {
  const ratios = rates.map((rate, round) => larder.rates[round] / rate);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  const comparison = name === larder.name ? '' : `   Larder: ${middle}x (quartiles ${low} to ${high})`;
  console.log(`${name.padEnd(42)}${quantile(rates, 0.5).toFixed(0).padStart(6)} requests/s${comparison}`);
}

async function rateOf(server, milliseconds) {
  const agent = new Agent({ keepAlive: true });
  const start = performance.now();
  let count = 0;
  const work = async () => {
    for (; performance.now() - start < milliseconds; count++) await hit(server.url + PATH, agent);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  const rate = (count * 1000) / (performance.now() - start);
  agent.destroy();
  return rate;
}

function hit(url, agent) {
  return new Promise((resolve, reject) => {
    get(url, { agent, headers }, (response) => {
      const outcome = `${response.statusCode} ${response.headers['x-nextjs-cache']}`;
      if (outcome !== '200 HIT') reject(new Error(`${url} gave ${outcome}.`));
      response.on('end', resolve).on('error', reject).resume();
    }).on('error', reject);
  });
}

function quantile(values, share) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (sorted.length - 1) * share;
  return (sorted[Math.floor(at)] + sorted[Math.ceil(at)]) / 2;
}
