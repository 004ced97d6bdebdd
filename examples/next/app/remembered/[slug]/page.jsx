import { connection } from 'next/server';
import { rememberedPost } from '../../../lib/content';
import { Stamped } from '../../../lib/stamp';

export default async function RememberedPost({ params }) {
  await connection();
  const { text, bytes } = await rememberedPost((await params).slug);
  return <Stamped text={text} stamp={Buffer.from(bytes.get('all')).toString('hex')} />;
}
