import { Stamped } from '../lib/stamp';

export default function Home() {
  return <Stamped text="Grüße, 世界" />;
}
