import { cacheLife, cacheTag } from 'next/cache';
import { connection } from 'next/server';
import { Suspense } from 'react';

export const generateStaticParams = () => [{ id: 'built' }];

async function stampOf(part, id) {
  'use cache';
  cacheTag(`${part}-${id}`);
  cacheLife(id === 'timed' && part === 'price' ? { revalidate: 3, expire: 600 } : 'days');
  return `${process.env.NEXT_PHASE === 'phase-production-build' ? 'built' : 'served'}-${crypto.randomUUID()}`;
}

async function Description({ params }) {
  return <p data-description={await stampOf('description', (await params).id)} />;
}

async function Price({ params }) {
  await connection();
  return <p data-price={await stampOf('price', (await params).id)} data-visit={crypto.randomUUID()} />;
}

// The description is part of the cached shell. The price is streamed in for each request.
export default function Product({ params }) {
  return (
    <main>
      <Suspense>
        <Description params={params} />
      </Suspense>
      <Suspense>
        <Price params={params} />
      </Suspense>
    </main>
  );
}
