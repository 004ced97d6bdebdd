// Runs the cases in this runtime: those for undici if UNDICI names its folder, and else those for fetch.
const { withTools } = require('./support.cjs');

const { UNDICI: folder } = process.env;
const cases = folder
  ? require('./undici-cases.cjs')(require(folder), require(`${folder}/package.json`).version)
  : require('./fetch-cases.cjs');
const TIME_LIMIT = 60_000;

async function runAll() {
  let failures = 0;
  for (const [name, body] of Object.entries(cases)) {
    let timer;
    const late = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error('It did not end')), TIME_LIMIT);
    });
    await Promise.race([withTools(body)(), late]).catch((error) => {
      failures++;
      console.log(`FAILED: ${name}\n`, error);
    });
    clearTimeout(timer);
  }
  console.log(`${Object.keys(cases).length - failures} passed, ${failures} failed`);
  process.exit(failures > 0 ? 1 : 0);
}

// Jest has its own way to run tests.
if (globalThis.test) for (const [name, body] of Object.entries(cases)) test(name, withTools(body), TIME_LIMIT);
else runAll();
