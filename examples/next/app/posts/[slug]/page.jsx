import { fetchedPost } from '../../../lib/content';
import { Stamped } from '../../../lib/stamp';

export const generateStaticParams = () => [];

export default async function Post({ params }) {
  return <Stamped text={await fetchedPost((await params).slug)} />;
}
