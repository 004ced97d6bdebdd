import { newStamp } from '../../lib/stamp';

export { Stamped as default } from '../../lib/stamp';

export const getStaticPaths = () => ({ paths: ['/old/built', '/old/late'], fallback: 'blocking' });

export function getStaticProps({ params: { id } }) {
  const stamp = newStamp();
  if (id === 'missing' || (id === 'late' && stamp.startsWith('built'))) return { notFound: true };
  if (id === 'moved') return { redirect: { destination: '/old/built', permanent: false } };
  return { props: { stamp, text: id }, revalidate: id.startsWith('timed') ? 3 : false };
}
