import { Stamped } from '../../../lib/stamp';

export const revalidate = 3;
export const generateStaticParams = () => [];

export default function Timed() {
  return <Stamped />;
}
