import { Stamped } from '../../../lib/stamp';

export const dynamicParams = false;
export const generateStaticParams = () => [{ id: 'a' }, { id: 'b' }];

export default async function Fixed({ params }) {
  return <Stamped text={(await params).id} />;
}
