import { rememberedPost } from '../../../../lib/content';
import { Stamped } from '../../../../lib/stamp';

export const generateStaticParams = () => [];

// Many cached pages over one cached function.
export default async function View({ params }) {
  return <Stamped text={(await rememberedPost((await params).slug)).text} />;
}
