import { revalidatePath, revalidateTag } from 'next/cache';

// A real site would ask who is calling.
export async function POST(request) {
  const { path, tag, profile = { expire: 0 } } = await request.json();
  if (path) revalidatePath(path);
  if (tag) revalidateTag(tag, profile);
  return new Response('done');
}
