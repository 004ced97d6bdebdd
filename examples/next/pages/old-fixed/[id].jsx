import { newStamp } from '../../lib/stamp';

export { Stamped as default } from '../../lib/stamp';

export const getStaticPaths = () => ({ paths: ['/old-fixed/a'], fallback: false });
export const getStaticProps = ({ params }) => ({ props: { stamp: newStamp(), text: params.id } });
