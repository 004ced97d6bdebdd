import { connection } from 'next/server';
import { fetchedPost } from '../../../lib/content';
import { Stamped } from '../../../lib/stamp';

// The page is rendered for each request, and only its data is cached.
export default async function LivePost({ params }) {
  await connection();
  return <Stamped text={await fetchedPost((await params).slug)} />;
}
