import { newStamp } from '../../../lib/stamp';

export const dynamic = 'force-static';
export const generateStaticParams = () => [{ id: 'built' }];

export function GET() {
  const bytes = Uint8Array.from({ length: 300_000 }, (_, i) => i % 256);
  return new Response(bytes, { headers: { 'x-stamp': newStamp() } });
}
