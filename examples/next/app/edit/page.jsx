import { updateTag } from '../../lib/next-cache';

async function save(form) {
  'use server';
  updateTag(form.get('tag'));
}

export default function Edit() {
  return (
    <form action={save}>
      <input name="tag" />
    </form>
  );
}
