async function headline(source) {
  'use cache';
  return `${source}-${crypto.randomUUID()}`;
}

// All of it is prerendered, though each step waits for the cache.
export default async function News() {
  const source = await (await fetch('data:text/plain,wire', { cache: 'force-cache' })).text();
  const first = await headline(source);
  return <p data-headline={await headline(first)} />;
}
