import { Stamped } from '../../../lib/stamp';

export const generateStaticParams = () => [{ id: 'built' }, { id: 'café' }];

export default async function Item({ params }) {
  return <Stamped text={(await params).id} />;
}
