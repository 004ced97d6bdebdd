import { newStamp, Stamped } from '../../lib/stamp';

export const getStaticPaths = () => ({ paths: [], fallback: true });
export const getStaticProps = ({ params }) => ({ props: { stamp: newStamp(), text: params.id } });

export default function WithFallback({ stamp = 'fallback', text }) {
  return <Stamped stamp={stamp} text={text} />;
}
